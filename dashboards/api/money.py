"""The endpoints of money earned."""

from flask import request

from dashboards.api.changes import tidied
from dashboards.api.endpoint import DRY_RUN, PERIOD, Endpoint
from dashboards.api.posting import (
    AGAIN,
    FORGET,
    MULTIPART,
    PRODUCTION_OPTIONS,
    Stored,
    files_sent,
    json_body,
    option,
    stored,
)
from dashboards.web.visit import Visit
from monitor.workflows.changes.cutting import plan_cut
from monitor.workflows.intake.money_edits import PostedMoney, plan_money
from monitor.workflows.intake.posted import PLACE
from monitor.workflows.intake.tidying import Tidied
from monitor.workflows.risks.money_result import MoneyResult, money_result

_OPTIONS = (
    *(each for each in PRODUCTION_OPTIONS if each.name not in ("meter", "unit", "column")),
    option("unit", "the energy that a price without a unit is for.", "kWh", "MWh"),
    option("column", "words of the heading or the area to read."),
)


def get_money(visit: Visit) -> MoneyResult:
    """What a farm earned against its budget, and its debt cover, as `windmon show money`."""
    return money_result(visit.workspace, visit["farm"], *visit.period())


def add_money(visit: Visit) -> Stored:
    """Add or revise prices, revenue and costs, as `windmon import money`. Prices by the hour come as files."""
    if request.mimetype == MULTIPART:
        return files_sent(visit, "money", visit["farm"], _OPTIONS)
    return stored(visit, plan_money(visit["farm"], json_body(PostedMoney), PLACE))


def remove_money(visit: Visit) -> Tidied:
    """Remove the prices, revenue and costs of some months. `from` and `to` are required."""
    return tidied(visit, plan_cut("money", visit["farm"], visit["from"], visit["to"]))


ENDPOINTS = (
    Endpoint("GET", "/farms/{farm}/money", get_money, MoneyResult, query=PERIOD),
    Endpoint(
        "POST", "/farms/{farm}/money", add_money, Stored, "operator", (DRY_RUN, AGAIN, FORGET, *_OPTIONS), PostedMoney
    ),
    Endpoint("POST", "/remove/money/{farm}", remove_money, Tidied, "operator", (*PERIOD, DRY_RUN)),
)
