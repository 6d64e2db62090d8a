"""The endpoints that read results. Each gives what the command of the same name prints as JSON."""

from dataclasses import dataclass

from flask import Response
from werkzeug.exceptions import NotFound

from dashboards.api.endpoint import PAGING, PERIOD, Endpoint, Paged, Parameter, paged, whole
from dashboards.web.sending import send_settlement
from dashboards.web.visit import Visit
from monitor.energy.result import YieldResult
from monitor.portfolio.portfolio import Kind
from monitor.workflows.farms.farm_result import FarmResult
from monitor.workflows.farms.farms import PortfolioResult, farm_result, portfolio_of, portfolio_result
from monitor.workflows.guarantees.guarantee_view import has_guarantee, visible_guarantee
from monitor.workflows.guarantees.guarantees import GuaranteeResult
from monitor.workflows.guarantees.warranties import WarrantyResult, warranty_result
from monitor.workflows.indices.index_result import IndexResult
from monitor.workflows.indices.indices import index_result
from monitor.workflows.risks.assessment import Assessment, assessment
from monitor.workflows.risks.portfolio_risk import PortfolioRisk, portfolio_risk
from monitor.workflows.risks.risk import FarmRisk
from monitor.workflows.risks.what_if import Assumptions, WhatIf, tried_risk
from monitor.workflows.stations.station_climate import StationClimate, station_climate
from monitor.workflows.workspace.reader import reader
from monitor.workflows.yields.farm_yield import farm_yield

_LAST_VERSION = 10**6
_VERSION = Parameter("version", "An earlier version.", {"type": "integer", "minimum": 1, "maximum": _LAST_VERSION})


@dataclass(frozen=True)
class Named:
    """`name` is what addresses take."""

    name: str
    title: str


def get_portfolio(visit: Visit) -> PortfolioResult:
    """Every farm's goodness, as `windmon show portfolio`. A viewer gets their own farms."""
    if visit.may("operator"):
        return portfolio_result(visit.workspace, *visit.period())
    names = sorted(visit.visible("farm"))
    with reader(visit.workspace) as read:
        return portfolio_of(tuple(farm_result(read, name, *visit.period()).summary() for name in names))


def get_portfolio_risk(visit: Visit) -> PortfolioRisk:
    """The risk of the farms together, as `windmon show risk`."""
    return portfolio_risk(visit.workspace, visit.visible("farm"))


def list_farms(visit: Visit) -> Paged[Named]:
    """The farms, by name."""
    return _listed(visit, "farm")


def get_farm(visit: Visit) -> FarmResult:
    """A farm month by month, as `windmon show farm`."""
    return farm_result(visit.workspace, visit["farm"], *visit.period())


def get_guarantee(visit: Visit) -> GuaranteeResult:
    """A farm's contract years, as `windmon show guarantee`."""
    if not has_guarantee(visit.workspace, visit["farm"]):
        raise NotFound("The farm has no guarantee.")
    return visible_guarantee(visit.workspace, visit["farm"], visit.visible("index"), *visit.period())


def get_warranty(visit: Visit) -> WarrantyResult:
    """A farm's availability warranty, as `windmon show warranty`."""
    if not has_guarantee(visit.workspace, visit["farm"], "warranty"):
        raise NotFound("The farm has no warranty.")
    return warranty_result(visit.workspace, visit["farm"], *visit.period())


def get_settlement(visit: Visit) -> Response:
    """A settlement's file as it was issued. Its id is in the guarantee's or the warranty's `settlements`."""
    return send_settlement(visit.workspace, visit["farm"], visit["id"])


def get_risk(visit: Visit) -> FarmRisk:
    """A farm's risk, as `windmon show risk`."""
    return tried_risk(visit.workspace, visit["farm"], WhatIf(), Assumptions()).risk


def get_assessment(visit: Visit) -> Assessment:
    """A lender's assessment, as `windmon show assessment`. It names only the indices that the user may see."""
    return assessment(visit.workspace, visit["farm"], visit.visible("index"))


def get_yield(visit: Visit) -> YieldResult:
    """The energy model's result behind a farm's expectation, as `windmon yield`."""
    if (result := farm_yield(visit.workspace, visit["farm"])) is None:
        raise NotFound("No energy model gives the farm's expectation. A stated one is the farm's expected_mwh.")
    return result


def list_indices(visit: Visit) -> Paged[Named]:
    """The indices, by name."""
    return _listed(visit, "index")


def get_index(visit: Visit) -> IndexResult:
    """An index month by month, as `windmon show index`."""
    version = whole(visit, "version", 1, _LAST_VERSION)
    return index_result(visit.workspace, visit["index"], version).between(*visit.period())


def list_stations(visit: Visit) -> Paged[Named]:
    """The stations, by name."""
    return _listed(visit, "station")


def get_station(visit: Visit) -> StationClimate:
    """A station's wind rose, Weibull fit, coverage and quality flags."""
    return station_climate(visit.workspace, visit["station"], *visit.period())


def _listed(visit: Visit, kind: Kind) -> Paged[Named]:
    return paged(visit, [Named(*each) for each in sorted(visit.visible(kind).items())])


ENDPOINTS = (
    Endpoint("GET", "/portfolio", get_portfolio, PortfolioResult, query=PERIOD),
    Endpoint("GET", "/portfolio/risk", get_portfolio_risk, PortfolioRisk),
    Endpoint("GET", "/farms", list_farms, Paged[Named], query=PAGING),
    Endpoint("GET", "/farms/{farm}", get_farm, FarmResult, query=PERIOD),
    Endpoint("GET", "/farms/{farm}/guarantee", get_guarantee, GuaranteeResult, query=PERIOD),
    Endpoint("GET", "/farms/{farm}/warranty", get_warranty, WarrantyResult, query=PERIOD),
    Endpoint("GET", "/farms/{farm}/settlements/{id}", get_settlement, dict),
    Endpoint("GET", "/farms/{farm}/risk", get_risk, FarmRisk),
    Endpoint("GET", "/farms/{farm}/assessment", get_assessment, Assessment),
    Endpoint("GET", "/farms/{farm}/yield", get_yield, YieldResult),
    Endpoint("GET", "/indices", list_indices, Paged[Named], query=PAGING),
    Endpoint("GET", "/indices/{index}", get_index, IndexResult, query=(*PERIOD, _VERSION)),
    Endpoint("GET", "/stations", list_stations, Paged[Named], query=PAGING),
    Endpoint("GET", "/stations/{station}", get_station, StationClimate, query=PERIOD),
)
