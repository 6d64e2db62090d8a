"""Greenbyte's turbine exports, read for their wind."""

from dataclasses import replace

from monitor.readers.weather.formats import tidy
from monitor.readers.weather.records import Records, Request
from monitor.readers.weather.source import Source


def read(source: Source, request: Request) -> Records | None:
    records = tidy.read(source, request) if source.search("exported by Greenbyte", lines=10) else None
    if records is None:
        return None
    request.warn("a turbine's own anemometer stands behind its rotor, and does not measure the free wind.")
    return replace(records, format="greenbyte")
