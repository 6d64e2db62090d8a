"""The fields of a farm's forms."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import cast
from zoneinfo import available_timezones

from dashboards.ui.forms import Field, Legend
from dashboards.web.visit import Visit
from monitor.errors import InputError
from monitor.months import MONTH_NAMES
from monitor.workflows.intake.page_edits import Body, Wind

_BASES = {"screened": "Screened", "metered": "Metered", "corrected": "Corrected"}
_WINDS = {
    "nasa-power": "NASA POWER, fetched",
    "open-meteo": "Open-Meteo, fetched",
    "files": "Weather files of my own",
    "published": "A published index",
    "existing": "An index that is here",
}

PLACE = (
    Field("latitude", "Latitude", "number", unit="° north", least=-90, most=90),
    Field("longitude", "Longitude", "number", unit="° east", least=-180, most=180),
)
EXPECTED = Field(
    "expected.mwh",
    "Expected production",
    "number",
    unit="MWh a year",
    least=0,
    help="Net of losses, in a normal wind year.",
)
TURBINES = (
    Legend("Turbines", "Optional. They let wrong units be caught."),
    Field("turbines.0.count", "Number of turbines", "number", least=1, step=1),
    Field("turbines.0.rated_kw", "Rated power", "number", unit="kW each", least=0),
    Field("turbines.0.rotor_m", "Rotor diameter", "number", unit="m", least=0),
    Field("turbines.0.hub_height_m", "Hub height", "number", unit="m", least=0),
)
_GUARANTEE = (
    Legend("Guarantee", "Leave all of it empty if there is none."),
    Field("guarantee.start", "First month", "month"),
    Field("guarantee.years", "Years", "number", least=1, most=50, step=1),
    Field(
        "guarantee.level", "Level", "number", unit="%", least=0, most=100, help="Of the expected production. Empty: 90."
    ),
    Field(
        "guarantee.basis", "Basis of the guarantee", "select", options={"": "", **_BASES}, help="As the contract says."
    ),
    Field(
        "guarantee.expected_mwh",
        "Agreed expectation",
        "number",
        unit="MWh a year",
        least=0,
        help="Empty: the expected production at the time when the guarantee was entered.",
    ),
    Field("guarantee.settlement", "Settlement", "select", options={"": "Yearly", "cumulative": "Cumulative"}),
    Field("guarantee.price_per_mwh", "Price of a shortfall", "number", unit="per MWh", least=0),
    Field("guarantee.currency", "Currency", help="Such as EUR."),
)

_ELECTRICAL = "From the meter to the sale. Empty: 2 % for production at the turbines, else none."
_FINANCE = (
    Legend("Finance", "For the cash flow on the page of risks. Amounts are for the whole farm."),
    Field("finance.price_per_mwh", "Price of energy", "number", unit="per MWh", least=0),
    Field("finance.currency", "Currency of the cash flow", help="Such as EUR."),
    Field("finance.operating_cost_per_year", "Operating cost", "number", unit="a year", least=0),
    Field("finance.electrical_loss", "Electrical loss", "number", unit="%", least=0, most=99, help=_ELECTRICAL),
    Field("finance.investment", "Investment", "number", least=0),
    Field("finance.years", "Life", "number", unit="years", least=1, most=50, step=1, help="Empty: 20."),
    Field("finance.debt.amount", "Loan", "number", least=0, help="An annuity, drawn at the start."),
    Field("finance.debt.rate", "Interest", "number", unit="%", least=-99, most=99),
    Field("finance.debt.years", "Term of the loan", "number", unit="years", least=1, most=50, step=1),
)
_REPORTS = (
    Legend("Reports"),
    Field(
        "reports.issue",
        "Reports and alerts",
        "select",
        options={"": "Yes", "false": "No"},
        help="If not, no data is due.",
    ),
    Field("retired", "Retired from", "month", help="Sold or shut: the first month that is no longer yours."),
    Field("reports.approval", "Approval", "select", options={"": "Issue when due", "true": "Wait for approval"}),
)


@cache
def timezone_field() -> Field:
    zones = sorted(
        zone for zone in available_timezones() if "/" in zone and not zone.startswith(("Etc/", "posix/", "right/"))
    )
    return Field(
        "timezone", "Time zone", options={zone: zone for zone in zones}, help="In which months are cut. Empty: UTC."
    )


def basics() -> list[Field]:
    commissioned = Field("commissioned", "Commissioned", "month", help="The first whole month.")
    return [*PLACE, timezone_field(), commissioned]


def wind_fields(indices: Mapping[str, str]) -> list[Field]:
    """Where a farm's wind comes from: an index of its own, or one of these."""
    winds = {key: label for key, label in _WINDS.items() if indices or key != "existing"}
    height = Field("wind_height", "Height of the wind", "number", unit="m", least=1, help="If the files do not say.")
    return [
        Field("wind", "Wind from", "select", options=winds),
        Field("index", "Index", "select", options=indices, only_if=("wind", "existing")),
        replace(height, only_if=("wind", "files")),
    ]


def chosen_wind(visit: Visit) -> tuple[Wind, float | None]:
    """The source that `wind_fields` sent, and the height of its wind."""
    if visit["wind"] not in _WINDS:
        raise InputError("Choose where the wind comes from.")
    return cast(Wind, visit["wind"]), visit.number("wind_height", 1, 400)


def all_fields(body: Body, indices: dict[str, str]) -> list[Field | Legend]:
    """Without those that would flatten what a portfolio file says in more detail."""
    fields: list[Field | Legend] = [Legend("The farm"), Field("title", "Name"), *basics()]
    if "model" not in body.get("expected", {}):
        fields.append(EXPECTED)
    if len(body.get("turbines", ())) <= 1:
        fields += TURBINES
    meters = {"": "As the data have it", "grid": "The grid meter", "turbines": "The turbines"}
    groups = dict.fromkeys(["fund", "lender", "country", *body.get("groups", {})])
    return [
        *fields,
        Legend("How it is judged"),
        Field("index", "Index", "select", options=indices),
        Field("basis", "Basis", "select", "screened", _BASES, "Which months count."),
        Field(
            "min_availability",
            "Screen out under",
            "number",
            unit="%",
            least=0,
            most=100,
            help="Of availability. Empty: 90.",
        ),
        Field("meter", "Measured at", "select", options=meters),
        Legend("Groups and ownership", "The portfolio gives totals for each group."),
        *(Field(f"groups.{key}", key.capitalize()) for key in groups),
        Field("ownership", "Share owned", "number", unit="%", least=0, most=100, help="Empty: 100."),
        *_unless_detailed(_GUARANTEE, body.get("guarantee", {})),
        *_unless_detailed(_FINANCE, body.get("finance", {})),
        *_REPORTS,
        Legend("Budget", "All twelve months, or none: then the expected production is spread over the seasons."),
        *(Field(f"budget_mwh.{at}", name, "number", unit="MWh", least=0) for at, name in enumerate(MONTH_NAMES)),
    ]


def _unless_detailed(fields: tuple[Field | Legend, ...], table: Body) -> list[Field | Legend]:
    """Without the single price, where the table has a price for each year."""
    by_year = isinstance(table.get("price_per_mwh"), list | dict)
    return [each for each in fields if not (by_year and isinstance(each, Field) and each.name.endswith("per_mwh"))]
