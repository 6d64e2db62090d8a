"""The names of the weather services. A station's `source` key is the one place that lists them."""

from typing import get_args

from monitor.portfolio.station import Station

_LITERAL, _NONE = get_args(Station.model_fields["source"].annotation)
SOURCE_NAMES: tuple[str, ...] = get_args(_LITERAL)
