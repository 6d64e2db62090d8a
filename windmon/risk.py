"""Guarantees and risk, for scripts and notebooks. Each result holds what the command's JSON holds."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from monitor.plain import to_plain
from monitor.portfolio.base import D, validated
from monitor.portfolio.finance import Finance
from monitor.portfolio.risk import RiskSettings
from monitor.workflows.guarantees import guarantees, settle, verify, warranties
from monitor.workflows.risks import outage_loss as outages
from monitor.workflows.risks import portfolio_risk as pooling
from monitor.workflows.risks import risk as risks
from monitor.workflows.workspace.workspace import open_workspace

__all__ = [
    "as_frame",
    "farm_risk",
    "guarantee",
    "outage_loss",
    "portfolio_risk",
    "settle_year",
    "verify_settlement",
    "warranty",
]

Place = str | Path


def guarantee(farm: str, *, home: Place | None = None) -> guarantees.GuaranteeResult:
    """A farm's guarantee, year by year."""
    with open_workspace(_path(home)) as workspace:
        return guarantees.guarantee_result(workspace, farm)


def warranty(farm: str, *, home: Place | None = None) -> warranties.WarrantyResult:
    """A farm's availability warranty, year by year."""
    with open_workspace(_path(home)) as workspace:
        return warranties.warranty_result(workspace, farm)


def settle_year(
    farm: str,
    year: int,
    *,
    out: Place | None = None,
    correct: bool = False,
    warranty: bool = False,
    home: Place | None = None,
) -> settle.Settlement:
    """Freezes the settlement of a contract year, counted from 1: the guarantee's, or the `warranty`'s."""
    with open_workspace(_path(home)) as workspace:
        return settle.settle(workspace, farm, year, _path(out), correct, warranty)


def verify_settlement(
    file: Place, *, digest: str | None = None, production: Place | None = None, index: Place | None = None
) -> verify.Verification:
    """Redoes a frozen settlement. It needs no workspace."""
    return verify.verify(Path(file), digest, _path(production), _path(index))


def outage_loss(
    farm: str, first: str, last: str | None = None, *, price_per_mwh: float | None = None, home: Place | None = None
) -> outages.OutageResult:
    """The energy and revenue lost in the months from first to last, each written "YYYY-MM"."""
    with open_workspace(_path(home)) as workspace:
        return outages.outage_result(workspace, farm, first, last, price_per_mwh)


def farm_risk(
    farm: str,
    *,
    risk: Mapping[str, Any] | None = None,
    finance: Mapping[str, Any] | None = None,
    home: Place | None = None,
) -> risks.FarmRisk:
    """A farm's risk. The keys in `risk` and `finance` replace those of its own tables, for this call only."""
    with open_workspace(_path(home)) as workspace:
        inputs = risks.risk_inputs(workspace, farm)
    own = inputs.facts.farm
    return risks.assess_risk(
        inputs, _overridden(RiskSettings, own.risk, risk, "risk"), _overridden(Finance, own.finance, finance, "finance")
    )


def portfolio_risk(farms: Iterable[str] | None = None, *, home: Place | None = None) -> pooling.PortfolioRisk:
    """The risk of all farms together, or of those named."""
    with open_workspace(_path(home)) as workspace:
        return pooling.portfolio_risk(workspace, None if farms is None else list(farms))


def as_frame(rows: Iterable[Any]) -> pd.DataFrame:
    """A result's rows, such as `horizons`, `years` or `cash_flows`, as a table. Missing figures are NaN."""
    return pd.json_normalize(to_plain(list(rows)))


def _overridden(model: type[D], own: D | None, keys: Mapping[str, Any] | None, where: str) -> D | None:
    return validated(model, {**(own.model_dump() if own else {}), **keys}, where) if keys else own


def _path(place: Place | None) -> Path | None:
    return None if place is None else Path(place)
