"""Which of a result's warnings an outside reader sees: those that limit a figure, and none meant for the operator."""

from collections.abc import Iterable

from monitor.messages import about, code_of, words

# The report wording of these holds no remedy, key, path or file, and no name of another farm or index.
_LIMITS = (
    "limit",
    "availability.missing",
    "curves",
    "estimate.anew",
    "estimate.mean",
    "estimate.record",
    "expectation.changed",
    "expectation.far",
    "expectation.missing",
    "expectation.years",
    "farm.retired",
    "fit",
    "guarantee.edition",
    "guarantee.expectation",
    "guarantee.far",
    "guarantee.losses",
    "index.base-unknown",
    "periods.disagree",
    "periods.whole",
    "price.missing",
    "scada.contradicted",
    "scada.differs",
    "scada.log_only",
    "scada.no_data",
    "scada.proposed",
    "scada.stopped_wind",
    "scada.unvalued",
    "station.height-assumed",
    "terrain.changed",
    "weather.monthly_means",
    "zone.apart",
)
# These quote a refusal, a key or a name, so only their gist is told.
_GISTS = {
    "expectation.refused": "The expected production could not be computed.",
    "guarantee.extended": "The farm's expectation changes during the guarantee, but the agreed one does not.",
    "guarantee.index": "The guarantee stays on the wind index that the farm had when it was agreed.",
    "guarantee.version": "The guarantee stays on the version of the wind index with which it was agreed.",
    "index.refused": "The wind index could not be computed.",
    "meter.other": "Some months have figures only from another meter, and are left out.",
}


def limits(warnings: Iterable[str]) -> tuple[str, ...]:
    """The warnings that a document may print, each once and in its report wording. Any that is not listed stays out.

    To let a new one in, make it a `Message` whose code starts with "limit.", such as "limit.part-month".
    """
    told = (words(each, "report") if about([each], *_LIMITS) else _GISTS.get(code_of(each) or "") for each in warnings)
    return tuple(dict.fromkeys(filter(None, told)))
