"""The fields of a farm's forms."""

from functools import cache
from zoneinfo import available_timezones

from dashboards.forms import Field, Legend
from monitor.months import MONTH_NAMES
from monitor.workflows.page_edits import Body

_BASES = {"screened": "Screened", "metered": "Metered", "corrected": "Corrected"}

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
    Field("guarantee.settlement", "Settlement", "select", options={"": "Yearly", "cumulative": "Cumulative"}),
    Field("guarantee.price_per_mwh", "Price of a shortfall", "number", unit="per MWh", least=0),
    Field("guarantee.currency", "Currency", help="Such as EUR."),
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


def all_fields(body: Body, indices: dict[str, str]) -> list[Field | Legend]:
    """Without those that would flatten what a portfolio file says in more detail."""
    fields: list[Field | Legend] = [Legend("The farm"), Field("title", "Name"), *basics()]
    if "model" not in body.get("expected", {}):
        fields.append(EXPECTED)
    if len(body.get("turbines", ())) <= 1:
        fields += TURBINES
    meters = {"": "As the data have it", "grid": "The grid meter", "turbines": "The turbines"}
    groups = dict.fromkeys(["fund", "lender", "country", *body.get("groups", {})])
    prices_by_year = isinstance(body.get("guarantee", {}).get("price_per_mwh"), list)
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
        *(each for each in _GUARANTEE if not (prices_by_year and getattr(each, "name", "").endswith("per_mwh"))),
        Legend("Budget", "All twelve months, or none: then the expected production is spread over the seasons."),
        *(Field(f"budget_mwh.{at}", name, "number", unit="MWh", least=0) for at, name in enumerate(MONTH_NAMES)),
    ]
