"""Parts that several reports share."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from dashboards.reports.blocks import Block, Chart, Items, OnePage, Tile, Tiles, Words, heading, small
from dashboards.ui.terms import TERMS
from monitor.wording import counted, some_of, year_span
from monitor.workflows.farms.farm_result import FarmFigures
from monitor.workflows.indices.index_result import IndexResult
from monitor.workflows.reports.limits import limits
from monitor.workflows.reports.report_content import Report
from monitor.workflows.workspace.provenance import Provenance

_MOST_SOURCES, _MOST_FIGURES, _MOST_ACTIONS = 20, 6, 6
# Page one as report.typ sets it, in points: its room, a row of tiles, and for each kind of text the letters in a line,
# a line's height and the space around it. They only size the chart, so they need not be exact.
_ROOM, _TILE_ROW, _CHART_HEIGHTS = 690, 76, (140, 350)
_TEXT = {"lead": (78, 16, 14), "notice": (92, 13.5, 22), "heading": (80, 12, 20), "small": (125, 10.2, 12)}
_TEXT |= {"terms": _TEXT["small"], "paragraph": (95, 13, 2)}


def opening(report: Report) -> Iterator[Words]:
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
    above: list[Block] = [*opening(report), *[Tiles(tuple(figures))] * bool(figures)]
    below: list[Block] = [heading("What needs doing"), Items(first) if first else Words(nothing)]
    if rest:
        below.append(small(f"{len(rest):,} more on the next page."))
    if explanations := "\n".join(terms):
        below.append(Words(explanations, "terms"))
    if chart:
        left = _ROOM - sum(map(_height, (*above, small(chart.text), *below)))
        above.append(replace(chart, svg=replace(chart.svg, height=sorted((*_CHART_HEIGHTS, left))[1])))
    yield OnePage((*above, *below))
    if rest:
        yield from (heading("What else needs doing"), Items(rest))


def _height(block: Block) -> float:
    if isinstance(block, Words):
        letters, line, around = _TEXT[block.kind]
        return around + line * sum(math.ceil(len(each) / letters) for each in block.text.split("\n"))
    if isinstance(block, Items):
        return sum(_height(Words(each)) for each in block.items)
    return _TILE_ROW * math.ceil(len(block.tiles) / 3) if isinstance(block, Tiles) else 0


def explained(*keys: str) -> list[str]:
    """The terms as the pages explain them, for `page_one`."""
    return [f"{TERMS[key][0]}{' (WCP)' * (key == 'wcp')}: {TERMS[key][1]}" for key in keys]


def normal_wind(result: FarmFigures | IndexResult) -> str:
    if result.reference is None:
        return "The years whose wind counts as normal are not stated."
    short = ", which is too short to be sure of: the figures are provisional" * result.provisional
    return f"Normal wind is that of {year_span(result.reference)}{short}."


def limits_section(warnings: Iterable[str]) -> Iterator[Block]:
    """What limits the figures, if anything does. Give it a result's warnings as they are."""
    if told := limits(warnings):
        yield from (heading("What limits these figures"), Items(told))


def index_method(index: IndexResult, named: bool = True) -> Words:
    """How the index was made, in a paragraph. Outside a workspace its name is a file's, so it is not `named`."""
    settings = index.settings
    if index.method == "wind":
        power = settings["specific_power_w_m2"]
        turbine = f"a generic turbine of {power:.0f} W/m²" if power else "a power curve of its own"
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
    return Words(f"The index{f', {index.title},' * named} {how}. {years}{version}.")


def sources(provenance: Provenance, credits: tuple[str, ...]) -> Iterator[Block]:
    """The files behind the figures, by their digests. A file's name may tell of other farms, so none is given."""
    yield heading("Sources")
    digests = list(dict.fromkeys(each.sha256[:16] for each in provenance.sources))
    files = f"The figures rest on {counted(len(digests), 'file')}, known by the start of the SHA-256 digest: "
    known = [f"{files}{some_of(digests, _MOST_SOURCES)}."] * bool(digests)
    yield small(" ".join((*known, f"Made with Wind Monitor {provenance.software}.", *credits)))
