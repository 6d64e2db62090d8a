"""Parts that several reports share."""

import re
from collections.abc import Iterable, Iterator, Sequence

from dashboards.reports.blocks import Block, Chart, Items, OnePage, Tile, Tiles, Words, heading, small, table
from monitor.messages import words
from monitor.wording import year_span
from monitor.workflows.indices.index_result import IndexResult
from monitor.workflows.reports.limits import limits
from monitor.workflows.reports.report_content import Report
from monitor.workflows.workspace.provenance import Provenance

_MOST_SOURCES, _MOST_FIGURES, _MOST_ACTIONS = 20, 6, 6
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


def page_one(
    report: Report,
    figures: Sequence[Tile],
    chart: Chart | None,
    actions: Iterable[str],
    terms: Iterable[str] = (),
    nothing: str = "Nothing.",
) -> Iterator[Block]:
    """A page that stands alone: the report's summary, at most six figures, one chart and what needs doing.

    `actions` come gravest first, and those that do not fit follow on page two. `nothing` is said if there are none.
    `terms` explain, a sentence each, the words on this page that a reader may not know.
    """
    if len(figures) > _MOST_FIGURES:
        raise ValueError(f"Page one holds {_MOST_FIGURES} figures, and {report.subtitle} has {len(figures)}.")
    todo = tuple(dict.fromkeys(actions))
    first, rest = todo[:_MOST_ACTIONS], todo[_MOST_ACTIONS:]
    blocks = [*opening(report), *[Tiles(tuple(figures))] * bool(figures), *filter(None, [chart])]
    blocks += [heading("What needs doing"), Items(first) if first else Words(nothing)]
    if rest:
        blocks.append(small(f"{len(rest):,} more on the next page."))
    if explained := " ".join(terms):
        blocks.append(small(explained))
    yield OnePage(tuple(blocks))
    if rest:
        yield from (heading("What else needs doing"), Items(rest))


def limits_section(warnings: Iterable[str]) -> Iterator[Block]:
    """What limits the figures, if anything does. Give it a result's warnings as they are."""
    if told := limits(warnings):
        yield from (heading("What limits these figures"), Items(told))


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
