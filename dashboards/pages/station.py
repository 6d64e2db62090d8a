"""A station: what it has measured, and whether its record can be trusted."""

from dashboards.charts.station_figures import (
    record_chart,
    rose_chart,
    shelter_chart,
    speed_classes,
    steps_chart,
    terrain_chart,
    weibull_chart,
)
from dashboards.ui.components import (
    answer,
    card,
    columns,
    empty,
    explained,
    link_button,
    notice,
    progress,
    stat,
    stats,
    warnings,
)
from dashboards.ui.page_words import on_page
from dashboards.ui.periods import chosen_period
from dashboards.ui.tables import Column, table
from dashboards.web.page import Content, Page
from dashboards.web.patience import patience_s
from dashboards.web.visit import Visit, address
from monitor.errors import InputError
from monitor.months import month_words
from monitor.wording import capitalised, counted, number, percent
from monitor.workflows.stations.station_checks import HomogeneityResult
from monitor.workflows.stations.station_climate import (
    RoseSector,
    StationChecks,
    StationClimate,
    station_checks,
    station_climate,
)
from monitor.workflows.stations.terrain import TerrainResult
from monitor.workflows.workspace.memory import StillWorkingError

_WEIBULL = (
    "The curve that best describes how often each speed occurs. A higher shape k means steadier wind: 2 is usual. "
    "The scale is a little above the mean speed."
)
_COVERAGE = "The share of the time, from the first month to the last, that has a sound wind speed."
_STEPS = "Lasting jumps in speed that other stations do not share, as after a new anemometer or a moved mast."


def render(visit: Visit) -> Content:
    name = visit["station"]
    try:
        climate = station_climate(visit.workspace, name, None, None)
    except InputError as refusal:
        add = (
            link_button("Add weather", address("/station/data", station=name), primary=True)
            if visit.may("operator")
            else None
        )
        return empty("No wind to show", str(refusal), add)
    first, last, period = chosen_period(visit, climate.months[0].month, climate.months[-1].month)
    try:
        climate = station_climate(visit.workspace, name, first, last)
    except InputError:
        period[-1] = notice("There is no wind in these months, so this shows the whole record.", "warn")
    try:
        checks = station_checks.in_background(visit.workspace, patience_s(), name)
    except StillWorkingError:
        checks = None
    terrain_warnings = checks.terrain.warnings if checks and not isinstance(checks.terrain, str) else ()
    return [
        answer(climate.answer, _place(climate)),
        _key_figures(climate, checks),
        period,
        columns(_rose(climate), card("Wind speeds", weibull_chart(climate), note="In bins 1 m/s wide."))
        if climate.speeds
        else None,
        card("The record", record_chart(climate), note="A month with too many gaps has no mean."),
        warnings([*climate.warnings, *terrain_warnings]),
        *(_checks(visit, checks) if checks else [card("Terrain and steps", progress("Checking the station"))]),
        _flags(climate),
        _sectors(climate),
        _months(climate),
        *(notice(credit, "muted") for credit in climate.credits),
    ]


def _place(climate: StationClimate) -> str | None:
    if climate.latitude is None or climate.longitude is None:
        return None
    north = f"{abs(climate.latitude):.3f}° {'N' if climate.latitude >= 0 else 'S'}"
    east = f"{abs(climate.longitude):.3f}° {'E' if climate.longitude >= 0 else 'W'}"
    above = "" if climate.elevation_m is None else f", at an elevation of {number(climate.elevation_m, unit='m')}"
    return f"It stands at {north}, {east}{above}."


def _key_figures(climate: StationClimate, checks: StationChecks | None) -> Content:
    no_fit = "The speeds hardly vary" if climate.speeds else "Monthly means do not show it"
    fit, found = climate.weibull, checks.homogeneity if checks else None
    steps = stat(explained("Steps found", _STEPS), number(None), "No station to compare with" if checks else "Checking")
    if isinstance(found, HomogeneityResult):
        drifts = bool(found.drift and found.drift.clear)
        note = (
            ("And a drift" if found.steps else "But a drift") if drifts else f"In {counted(found.months_used, 'month')}"
        )
        steps = stat(
            explained("Steps found", _STEPS), str(len(found.steps)), note, "warn" if found.steps or drifts else None
        )
    return stats(
        stat("Mean speed", number(climate.mean_speed_ms, 2, "m/s"), f"At {climate.height_m:g} m above the ground"),
        stat(
            explained("Weibull shape k", _WEIBULL),
            number(fit.shape if fit else None, 2),
            f"Scale {number(fit.scale_ms, 2, 'm/s')}" if fit else no_fit,
        ),
        stat(explained("Coverage", _COVERAGE), percent(climate.coverage), counted(climate.records, "record")),
        steps,
    )


def _rose(climate: StationClimate) -> Content:
    if not climate.sectors:
        return card("Wind rose", note="There is none: the records have no direction.")
    rest = f" {percent(climate.undirected_share)} is calm or has no direction."
    note = f"Where the wind comes from, as a share of the time.{rest if climate.undirected_share >= 0.0005 else ''}"
    return card("Wind rose", rose_chart(climate), note=note)


def _checks(visit: Visit, checks: StationChecks) -> list[Content]:
    terrain, found = checks.terrain, checks.homogeneity
    if isinstance(terrain, str):
        terrain_card, terrain_tables = card("Terrain", notice(terrain, "warn")), list[Content]()
    else:
        terrain_card, terrain_tables = _terrain(terrain)
    if isinstance(found, str):
        return [columns(terrain_card, card("Steps and drift", note=on_page(f"Not tested. {found}"))), *terrain_tables]
    steps_card = card("Steps and drift", steps_chart(found), note=_verdict(visit, found))
    return [columns(terrain_card, steps_card), _steps(found), *terrain_tables]


def _verdict(visit: Visit, found: HomogeneityResult) -> str:
    """The result's own sentence names stations that a viewer may not see."""
    used = [each.name for each in found.references if each.used]
    others = ", ".join(used) if set(used) <= set(visit.visible("station")) else counted(len(used), "other station")
    changes = [f"a step of {percent(step.size, signed=True)} in {month_words(step.month)}" for step in found.steps]
    if found.drift and found.drift.clear:
        changes.append(f"a drift of {percent(found.drift.per_year, 2, signed=True)} a year")
    return " ".join([f"Against {others}: {' and '.join(changes) or 'no step or drift'}.", *found.warnings])


def _steps(found: HomogeneityResult) -> Content:
    if not found.steps:
        return None
    heads = [
        Column("From", "month"),
        Column("Change in speed", "size", 1, "%", signed=True),
        Column("At least", "low", 1, "%", signed=True),
        Column("At most", "high", 1, "%", signed=True),
        Column("Factor that undoes it", "factor", 3),
    ]
    rows = [vars(step) | {"factor": undo.factor} for step, undo in zip(found.steps, found.corrections, strict=True)]
    note = "With 90 % intervals. Nothing is corrected until the factor is added to the station's corrections."
    return table("Steps found", heads, rows, note=note)


def _terrain(terrain: TerrainResult) -> tuple[Content, list[Content]]:
    """Its card, and what follows that."""
    shelter = shelter_chart(terrain.gust_years) if len(terrain.gust_years) > 1 else None
    if terrain.is_open:
        return card("Terrain", shelter, note=terrain.headline), []
    heads = [
        Column("From", "direction_deg", 0, "°"),
        Column("Obstacles", "obstacles", 3),
        Column("Hills", "orography", 3),
        Column("Roughness change", "roughness", 3),
        Column("Together", "speed_ratio", 3),
        Column("Turning", "turning_deg", 1, "°"),
        Column("Roughness far upwind", "mesoscale_roughness_m", 4, "m"),
        Column("Of open land's wind", "open_land_ratio", 1, "%"),
    ]
    note = "Each factor is a ratio of speeds: under 1 slows the wind at the mast. The index takes them out again."
    if terrain.start:
        note += f" They hold from {terrain.start}."
    why = "Worked out from each year's gusts. A falling line means growing trees or new buildings."
    by_year = None if shelter is None else card("Shelter by year", shelter, note=why)
    rest = [by_year, table("Terrain factors", heads, terrain.sectors, note=note)]
    return card("Terrain", terrain_chart(terrain), note=terrain.headline), rest


def _flags(climate: StationClimate) -> Content:
    heads = [
        Column("Reason", lambda flag: capitalised(flag.reason), wrap=True),
        Column("Values left out", "count", 0),
        Column("Of all records", "share", 2, "%"),
    ]
    note = "Over the whole record. The values stay stored, and count in no result." if climate.flags else None
    nothing = "No impossible value, spike, or stuck or iced sensor was found."
    return table("Quality flags", heads, climate.flags, note=note, nothing=nothing)


def _sectors(climate: StationClimate) -> Content:
    def of_class(at: int, name: str) -> Column:
        def share(sector: RoseSector) -> float:
            return sector.class_shares[at]

        return Column(name, share, 1, "%")

    heads = [
        Column("From", "compass"),
        Column("Time", "share", 1, "%"),
        Column("Energy", "energy_share", 1, "%"),
        Column("Mean speed", "mean_speed_ms", 2, "m/s"),
        *(of_class(at, name) for at, name in enumerate(speed_classes())),
    ]
    return table("Wind by direction", heads, climate.sectors) if climate.sectors else None


def _months(climate: StationClimate) -> Content:
    heads = [
        Column("Month", "month"),
        Column("Mean speed", "mean_speed_ms", 2, "m/s"),
        Column("Coverage", "coverage", 1, "%", "coverage"),
    ]
    return table("Months", heads, climate.months[::-1], page_size=6)


PAGE = Page(
    "/station",
    "Overview",
    render,
    subject="station",
    order=30,
    menu="Stations",
    icon="M12 22V6M8 22h8M5 6h14M5 4a2 2 0 000 4M19 4a2 2 0 010 4M12 13h6",
)
