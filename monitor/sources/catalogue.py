"""The weather services, by the name that a station's `source` gives."""

from importlib import import_module

from monitor.errors import InputError
from monitor.portfolio.source_names import SOURCE_NAMES
from monitor.sources.service import Service

# Each is the SERVICE of the module of its name.
SERVICES: dict[str, Service] = {
    name: import_module(f"{__package__}.{name.replace('-', '_')}").SERVICE for name in SOURCE_NAMES
}


def service_named(name: str) -> Service:
    if name not in SERVICES:
        raise InputError(f'"{name}" is not a weather service. Name one of {", ".join(SERVICES)}.')
    return SERVICES[name]
