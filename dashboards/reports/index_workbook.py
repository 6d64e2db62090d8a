"""A wind index as live formulas: a month of mast readings in, its index out."""

import numpy as np
from xlsxwriter import Workbook

from dashboards.reports.sheets import Formula, Sheet
from monitor.index.air import THERMOMETER_HEIGHT_M
from monitor.months import MONTH_NAMES
from monitor.physics.density import GAS_CONSTANT, GRAVITY, LAPSE_RATE_K_M, STANDARD_PRESSURE_PA, ZERO_CELSIUS_K
from monitor.terrain.sectors import SECTOR_CENTRES_DEG
from monitor.workflows.indices.index_sheet import TABLE_STEP_MS, IndexSheet, StationSheet

_LEAST_ROWS = 750  # a month of hourly records
_START, _HOURS, _MONTH = "Index!$B$4", "Index!$B$5", "Index!$B$6"
_FIRST_STATION_ROW = 12
_STYLES = ("time", "figure", "whole", "figure", "mwh", "percent", "figure", "whole", "figure", "exact", "figure", "mwh")


def wind_index_sheets(book: Workbook, front: Sheet, sheet: IndexSheet) -> None:
    """Fills the front sheet, and adds each station's readings and tables and the power curve."""
    settings = sheet.basis.settings
    front.row(3, ("The month starts (UTC)", sheet.start), ("text", "time"), typed=(1,))
    front.row(4, ("Its hours", sheet.hours), ("text", "whole"), typed=(1,))
    front.row(5, ("Its number, 1 to 12", sheet.calendar_month), ("text", "whole"), typed=(1,))
    first, last = _FIRST_STATION_ROW + 1, _FIRST_STATION_ROW + len(sheet.stations)
    normal = float(np.mean(sheet.basis.calendar_means))
    formula = f'=IF(COUNT(E{first}:E{last})=0,"",100*SUM(E{first}:E{last})/SUM(F{first}:F{last})/B9)'
    front.row(7, ("Index", Formula(formula, sheet.index)), ("text", "figure"))
    front.row(8, ("Normal month, in station levels", normal), ("text", "exact"))
    front.paragraph(
        9, "For another month, change the three cells above and replace the coloured cells of each Readings sheet.", 6
    )
    headers = ("Station", "Coverage", "Full-load hours", "Its level, hours", "Against its level", "Its seasonal shape")
    front.header(_FIRST_STATION_ROW - 1, headers, freeze=False)

    for number, station in enumerate(sheet.stations, 1):
        rows = _readings(book, number, station, sheet)
        _tables(book, number, station)
        r, hours, power = _FIRST_STATION_ROW + number, *(f"'Readings {number}'!${c}$2:${c}${rows + 1}" for c in "GL")
        level, energy = station.member.level, station.full_load_hours
        enough = f"AND(B{r}>0,B{r}>={settings.min_coverage}-0.000000001)"
        cells = (
            f"{number}: {station.name}",
            Formula(f"=SUM({hours})/{_HOURS}", station.coverage),
            Formula(f'=IF({enough},SUMPRODUCT({hours},{power})/B{r}/{settings.curve.rated_kw},"")', energy),
            level,
            Formula(f'=IF(ISNUMBER(C{r}),C{r}/D{r},"")', None if energy is None else energy / level),
            Formula(
                f"=IF(ISNUMBER(C{r}),INDEX('Tables {number}'!$R$2:$R$13,{_MONTH}),\"\")",
                None if energy is None else station.member.shape[sheet.calendar_month - 1],
            ),
        )
        front.row(r - 1, cells, ("text", "percent", "figure", "figure", "exact", "exact"))

    curve = Sheet(book, "Curve", (12, 12))
    curve.header(0, ("Speed, m/s", "Power, kW"))
    points = zip([*settings.curve.speed_ms, 999.0], [*settings.curve.power_kw, 0.0], strict=True)
    for row, point in enumerate(points, 1):
        curve.row(row, point, ("figure", "mwh"))


def _readings(book: Workbook, number: int, station: StationSheet, sheet: IndexSheet) -> int:
    basis, settings = station.member.basis, sheet.basis.settings
    cells = Sheet(book, f"Readings {number}", (17, *(12,) * 11))
    pressure = "Sea-level pressure, hPa" if basis.air.pressure_pa is None else "Station pressure, hPa"
    cells.header(0, (
        "Start (UTC)", "Speed, m/s", "Direction, °", "Temperature, °C", pressure, "Humidity", "Holds, hours",
        "Sector (13: none)", "Hub speed, m/s", "Density, kg/m³", "Speed on the curve", "Power, kW",
    ))  # fmt: skip
    rows = max(_LEAST_ROWS, len(station.stamps) * 32 // 28)
    formulas = _formulas(number, station, sheet, len(settings.curve.speed_ms) + 2)
    for row in range(rows):
        filled = row < len(station.stamps)
        typed = (station.stamps[row], *station.readings[row].tolist()) if filled else (None,) * 6
        values = station.workings[row].tolist() if filled else [None] * len(formulas)
        places = {"r": row + 2, "p": row + 1, "n": row + 3}
        live = (f'=IF(AND(ISNUMBER(A{{r}}),ISNUMBER(B{{r}})),{text},"")'.format(**places) for text in formulas)
        cells.row(row + 1, (*typed, *map(Formula, live, values)), _STYLES, typed=range(6))
    return rows


def _formulas(number: int, station: StationSheet, sheet: IndexSheet, curve_end: int) -> list[str]:
    """For row {r}, after {p} and before {n}. They follow monitor/index/records.py and station.py."""
    basis, settings = station.member.basis, sheet.basis.settings
    left = f"({_START}+{_HOURS}/24-A{{r}})"
    ahead = f"ROUND(24*IF(ISNUMBER(A{{n}}),MIN(A{{n}}-A{{r}},{left}),{left}),5)"
    behind = "ROUND(24*(A{r}-N(A{p})),5)"
    holds = f"IF(OR(A{{r}}<{_START}-0.00001,{ahead}<=0),0,IF({ahead}<=6,{ahead},IF({behind}<=6,{behind},1)))"
    sector = "IF(AND(ISNUMBER(C{r}),N(C{r})<=360),MOD(INT(C{r}/30+0.5),12)+1,13)"

    table, position = f"'Tables {number}'!$B$2:$N${len(station.hub_speed_ms) + 1}", f"B{{r}}/{TABLE_STEP_MS}"
    below, above = (f"INDEX({table},INT({position})+{step},H{{r}})" for step in (1, 2))
    hub = f"IF(B{{r}}=0,0,{below}+({position}-INT({position}))*({above}-{below}))"

    celsius = f"INDEX('Tables {number}'!$Q$2:$Q$13,{_MONTH})"
    if basis.air.temperature_source != "elevation":
        celsius = f"IF(ISNUMBER(D{{r}}),D{{r}},{celsius})"
    over_barometer_m = THERMOMETER_HEIGHT_M + (basis.site.elevation_m if basis.air.pressure_pa is None else 0)
    hub_c = f"({celsius}-{LAPSE_RATE_K_M * (settings.hub_height_m - THERMOMETER_HEIGHT_M)})"
    hub_k, barometer_k = (
        f"({hub_c}+{ZERO_CELSIUS_K})",
        f"({celsius}+{ZERO_CELSIUS_K + LAPSE_RATE_K_M * over_barometer_m})",
    )
    pascal = f"IF(ISNUMBER(E{{r}}),100*E{{r}},{basis.air.pressure_pa or STANDARD_PRESSURE_PA})"
    humidity = f"IF(ISNUMBER(F{{r}}),F{{r}},{basis.air.humidity})" if basis.air.humidity else "0"
    vapour = f"0.378*{humidity}*611.2*EXP(17.62*{hub_c}/(243.12+{hub_c}))"
    exponent = GRAVITY / (GAS_CONSTANT * LAPSE_RATE_K_M)
    density = f"({pascal}*({hub_k}/{barometer_k})^{exponent}-{vapour})/({GAS_CONSTANT}*{hub_k})"

    curve, relative = settings.curve, f"(J{{r}}/{settings.curve.density})"
    seen = "I{r}" if curve.regulation == "stall" else f"MIN(I{{r}}*{relative}^(1/3),{curve.cut_out_ms})"
    speeds, powers = f"Curve!$A$2:$A${curve_end}", f"Curve!$B$2:$B${curve_end}"
    u0, u1, p0, p1 = (f"INDEX({each},MATCH(K{{r}},{speeds},1)+{step})" for each in (speeds, powers) for step in (0, 1))
    power = f"({p0}+(K{{r}}-{u0})*({p1}-{p0})/({u1}-{u0})){'*' + relative if curve.regulation == 'stall' else ''}"
    return [holds, sector, hub, density, seen, f"IF(OR(K{{r}}<Curve!$A$2,I{{r}}>{curve.cut_out_ms}),0,{power})"]


def _tables(book: Workbook, number: int, station: StationSheet) -> None:
    cells = Sheet(book, f"Tables {number}", (12, *(9,) * 14, 12, 14, 12))
    sectors = (f"Hub, {centre:.0f}°" for centre in SECTOR_CENTRES_DEG)
    cells.header(
        0, ("Mast speed, m/s", *sectors, "Hub, no direction", "", "Month", "Normal temperature, °C", "Seasonal shape")
    )
    for row, speeds in enumerate(station.hub_speed_ms.tolist()):
        cells.row(row + 1, (row * TABLE_STEP_MS, *speeds), ("figure",) * 14)
    normals = zip(MONTH_NAMES, station.member.basis.air.temperature_c, station.member.shape, strict=True)
    for row, values in enumerate(normals, 1):
        for column, (value, style) in enumerate(zip(values, ("text", "figure", "exact"), strict=True), 15):
            cells.cell(row, column, value, style)
