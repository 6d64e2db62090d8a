"""Parts that several reports share."""

import re
from collections.abc import Iterable, Iterator

from dashboards.reports.blocks import Block, Items, Words, heading, small, table
from monitor.messages import words
from monitor.wording import year_span
from monitor.workflows.indices.index_result import IndexResult
from monitor.workflows.reports.report_content import Report
from monitor.workflows.workspace.provenance import Provenance

_MOST_SOURCES = 20
_FOLDERS = re.compile(r"""^(?:/|\\\\|[A-Za-z]:\\)[^:,"]*[/\\]""")


def without_folders(remark: str) -> str:
    """A remark that starts with a path, cut to the file's name: a report's reader has no use for our folders."""
    return _FOLDERS.sub("", remark)


def remarks(texts: Iterable[str]) -> Items:
    """Warnings as a list, each once."""
    return Items(tuple(dict.fromkeys(without_folders(words(text, "report")) for text in texts)))


def opening(report: Report) -> Iterator[Block]:
    """What a reader must see first, then the answer."""
    issue = report.issue
    if issue.number > 1:
        yield Words(" ".join((f"Correction {issue.number - 1}: it replaces the one before.", *issue.changes)), "notice")
    if report.simulated:
        yield Words("Simulated data. Nothing in this report describes a real farm.", "notice")
    if issue.missing:
        yield Words(" ".join(("Incomplete.", *issue.missing)), "notice")
    yield Words(report.summary, "lead")
    if issue.commentary:
        yield Words(f"Commentary: {issue.commentary}")
    if issue.changes and issue.number == 1:
        yield small(" ".join(("Since the last report:", *issue.changes)))


def index_method(index: IndexResult) -> Words:
    """How the index was made, in a paragraph."""
    settings = index.settings
    if index.method == "wind":
        power = settings["specific_power_w_m2"]
        turbine = f"a generic turbine of {power:.0f} W/m²" if power else f"the power curve {settings['power_curve']}"
        scale = (
            f", scaled to a capacity factor of {settings['capacity_factor']:g}," if settings["capacity_factor"] else ""
        )
        stations = ", ".join(station["name"] for station in settings["stations"])
        how = (
            f"takes the wind of {stations}, neutralised for terrain, at "
            f"{settings['hub_height_m']:g} m{scale} and corrected "
            f"for air density, through {turbine} (Albinus, Creating a Wind Energy Index, 2001)"
        )
    elif index.method == "production":
        how = "comes from the monthly output of a fleet of turbines"
    else:
        how = f"is used as published (edition {settings.get('edition') or 'not stated'})"
    years = (
        f"100 is the normal month of {year_span(index.reference)}"
        if index.reference
        else "Its base years are not stated"
    )
    version = f"; this is version {index.version}" if index.version else "; it is provisional" * index.provisional
    return Words(f"The index, {index.title}, {how}. {years}{version}.")


def sources(provenance: Provenance, credits: tuple[str, ...]) -> Iterator[Block]:
    """The files behind the figures."""
    yield heading("Sources")
    files = provenance.sources
    if files:
        yield table(
            ("Start of its SHA-256", "File"), [(each.sha256[:16], each.name) for each in files[:_MOST_SOURCES]], (0, 1)
        )
    more = f"{len(files) - _MOST_SOURCES} more files are listed in the JSON result. " * (len(files) > _MOST_SOURCES)
    yield small(" ".join((f"{more}Made with Wind Monitor {provenance.software}.", *credits)))
