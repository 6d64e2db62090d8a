"""The weather services, by the name that a station's `source` gives."""

from monitor.errors import InputError
from monitor.sources import dwd, ghcnh, nasa_power, open_meteo
from monitor.sources.service import Service

SERVICES = {each.name: each for each in (nasa_power.SERVICE, open_meteo.SERVICE, dwd.SERVICE, ghcnh.SERVICE)}


def service_named(name: str) -> Service:
    if name not in SERVICES:
        raise InputError(f'"{name}" is not a weather service. Name one of {", ".join(SERVICES)}.')
    return SERVICES[name]
