"""The Python side of the components in the scripts of assets/: native tables, forms and controls."""

from typing import Any

from dash.development.base_component import Component


class Element(Component):
    """A component of the browser's `windmon` namespace, whose properties are plain values."""

    _namespace = "windmon"

    def __init__(self, kind: str, /, **properties: Any) -> None:
        self._type = kind
        self._prop_names = self.available_properties = list(properties)
        self._valid_wildcard_attributes: list[str] = []
        self.available_wildcard_properties: list[str] = []
        super().__init__(**properties)  # type: ignore[no-untyped-call]
        self.properties = properties

    def __bool__(self) -> bool:
        """Dash would call a component without children false."""
        return True
