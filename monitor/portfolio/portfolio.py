"""The portfolio file: stations, fleets, indices and farms by name."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Literal, TypeAlias

from pydantic import AfterValidator, Field

from monitor.portfolio.base import Definition, paths_in
from monitor.portfolio.farm import Farm
from monitor.portfolio.fleet import Fleet
from monitor.portfolio.index import Index
from monitor.portfolio.station import Station

Kind: TypeAlias = Literal["station", "fleet", "index", "farm"]

MODELS: Mapping[Kind, type[Definition]] = {"station": Station, "fleet": Fleet, "index": Index, "farm": Farm}
SECTIONS: Mapping[Kind, str] = {"station": "stations", "fleet": "fleets", "index": "indices", "farm": "farms"}
MAX_NAME_LENGTH = 200


def checked_name(name: str) -> str:
    if not name or name != name.strip() or not name.isprintable() or len(name) > MAX_NAME_LENGTH:
        raise ValueError(f"a name needs 1 to {MAX_NAME_LENGTH} printable characters, with no space at either end")
    return name


Name = Annotated[str, AfterValidator(checked_name)]


class Portfolio(Definition):
    """A whole portfolio file."""

    stations: dict[Name, Station] = Field(default_factory=dict)
    fleets: dict[Name, Fleet] = Field(default_factory=dict)
    indices: dict[Name, Index] = Field(default_factory=dict)
    farms: dict[Name, Farm] = Field(default_factory=dict)

    def entries(self) -> Iterator[tuple[Kind, str, Definition]]:
        """Every definition, with its kind and name."""
        for kind, section in SECTIONS.items():
            for name, definition in getattr(self, section).items():
                yield kind, name, definition


def depends_on(definition: Definition) -> list[tuple[str, Kind, str]]:
    """The other definitions that this one names: the key, their kind and their name."""
    found: list[tuple[str, Kind, str]] = []
    if isinstance(definition, Index):
        found += [("stations", "station", name) for name in definition.stations]
        found += [("fleet", "fleet", definition.fleet)] if definition.fleet else []
        found += [("index", "index", name) for name in definition.other_indices]
    if isinstance(definition, Farm):
        found.append(("index", "index", definition.index))
        expectations = (period.expected for period in definition.periods() if period.expected)
        found += [("expected.station", "station", name) for each in expectations for name in each.stations]
    return found


def files_read(definition: Definition) -> list[str]:
    """The power curves, layouts and maps that a definition names. Those in `files` and `units` are imported instead."""
    imported = {*getattr(definition, "files", ()), getattr(definition, "units", None)}
    imported |= set(paths_in(definition.scada)) if isinstance(definition, Farm) else set()
    return [path for path in paths_in(definition) if path not in imported]
