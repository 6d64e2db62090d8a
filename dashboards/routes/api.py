"""/api/v1: a route for each endpoint, and their description."""

import json
import re
from collections.abc import Callable
from functools import cache

from flask import Blueprint, Response, request

from dashboards.api import changes, documents, money, posting, results, runs, settlements, statements, turbine_data
from dashboards.api.description import describe
from dashboards.api.endpoint import PREFIX, Endpoint
from dashboards.web.access import current_visit, last_whole, needs
from monitor.errors import InputError
from monitor.plain import to_document, to_plain
from monitor.wording import choices
from monitor.workflows.workspace.withholding import withheld

ENDPOINTS = (
    *results.ENDPOINTS,
    *documents.ENDPOINTS,
    *statements.ENDPOINTS,
    *settlements.ENDPOINTS,
    *posting.ENDPOINTS,
    *turbine_data.ENDPOINTS,
    *money.ENDPOINTS,
    *changes.ENDPOINTS,
    *runs.ENDPOINTS,
)

blueprint = Blueprint("api", __name__, url_prefix=PREFIX)


@blueprint.get("/openapi.json")
@needs("viewer")
def description() -> Response:
    return Response(_description(), mimetype="application/json")


@cache
def _description() -> str:
    return json.dumps(describe(ENDPOINTS))


def _view(endpoint: Endpoint) -> Callable[..., Response]:
    @needs(endpoint.role)
    def view(**_in_path: object) -> Response:
        _refuse_unknown_values(endpoint)
        visit, lags = current_visit(), endpoint.may_lag and not request.cache_control.no_cache
        result, as_at = last_whole(visit, endpoint.answer) if lags else (endpoint.answer(visit), None)
        if isinstance(result, Response):
            return result
        document = to_document(result) | ({"as_at": to_plain(as_at)} if as_at else {})
        if not visit.may("operator"):
            document = withheld(document, visit.visible("station"))
        return Response(json.dumps(document, allow_nan=False), endpoint.status, mimetype="application/json")

    return view


def _refuse_unknown_values(endpoint: Endpoint) -> None:
    """A misspelt dry_run must not store anything."""
    known = [each.name for each in endpoint.query]
    for key, values in request.args.lists():
        if key not in known:
            raise InputError(f'"{key:.40}" is not a parameter here. {choices(key[:40], known, "It takes none.")}')
        if len(values) > 1 or not values[0].strip():
            raise InputError(f"{key} is empty or given twice. Give it one value, or leave it out.")
    if request.mimetype == "multipart/form-data" and request.form:
        raise InputError(
            'A form holds only files, each with its name, in parts called "file". Options go in the query.'
        )


for _endpoint in ENDPOINTS:
    # A name may hold a slash.
    _rule = re.sub(r"\{(\w+)\}", lambda key: "<int:id>" if key[1] == "id" else f"<path:{key[1]}>", _endpoint.path)
    blueprint.add_url_rule(
        _rule, _endpoint.answer.__name__, _view(_endpoint), methods=[_endpoint.method], merge_slashes=False
    )
