"""The web application: Dash for the pages, Flask blueprints for the rest, and one gate before both."""

import logging
import pkgutil
from importlib import import_module
from inspect import signature
from pathlib import Path
from typing import Any, cast

from dash import Dash, Input, Output
from dash.exceptions import DependencyException
from flask import Flask, Response, g, jsonify, make_response, redirect, render_template, request
from werkzeug.exceptions import BadRequest, HTTPException, InternalServerError, NotFound, ServiceUnavailable
from werkzeug.wrappers import Response as BaseResponse

import dashboards.routes
from dashboards import shell
from dashboards.shell import all_actions, all_pages
from dashboards.ui.page_words import on_page
from dashboards.web.access import Site, current_site, current_visit, gate, needs
from dashboards.web.page import Send
from dashboards.web.receiving import body_within
from dashboards.web.visit import address
from monitor.errors import InputError
from monitor.store.errors import StoreError
from monitor.workflows.workspace.served import ServedWorkspace
from monitor.workflows.workspace.workspace import Workspace

MAX_REQUEST_BYTES = 256 * 2**20
_MAX_CALLBACK_BYTES = 2**16
_DRAW = "/_dash-update-component"
_PAGE_RULES = ("/", "/<path:path>")
_OTHER_DASH_RULES = ("/_dash-layout", "/_dash-dependencies", _DRAW, "/_dash-component-suites/")
# Newer releases of Dash have these, and would start them at the word of an environment variable.
_DASH_SERVICES: dict[str, Any] = {"shared_storage": None, "enable_mcp": False}
_FOLDER = Path(__file__).parent
_log = logging.getLogger(__name__)


def create_app(
    source: Workspace | ServedWorkspace,
    local_only: bool = True,
    public_url: str | None = None,
    send: Send | None = None,
) -> Flask:
    """The WSGI application. Each module in dashboards/routes has a `blueprint`, and is found by itself."""
    server = Flask(__name__, static_folder=None)
    server.config.update(MAX_CONTENT_LENGTH=MAX_REQUEST_BYTES, MAX_FORM_PARTS=5000)
    served = source if isinstance(source, ServedWorkspace) else ServedWorkspace(source)
    server.extensions["windmon"] = Site(served, local_only and not public_url, public_url, send)
    server.before_request(gate)
    server.before_request(_check_dash_request)
    dash = _dash(server)
    for module in pkgutil.iter_modules(dashboards.routes.__path__):
        server.register_blueprint(import_module(f"dashboards.routes.{module.name}").blueprint)
    all_actions()  # a page that cannot be imported stops the start, not a visit
    server.register_error_handler(Exception, _failure)
    policy = _content_policy(" ".join(dash.csp_hashes()))
    server.after_request(lambda response: _hardened(response, policy))
    return server


def _dash(server: Flask) -> Dash:
    dash = Dash(
        __name__,
        server=cast(Any, server),
        assets_folder=str(_FOLDER / "assets"),
        index_string=(_FOLDER / "templates" / "dash.html").read_text(encoding="utf-8"),
        title="Wind Monitor",
        update_title="",
        assets_ignore=r"theme\.js",  # the template loads it first
        add_log_handler=False,
        **{name: off for name, off in _DASH_SERVICES.items() if name in signature(Dash).parameters},
    )
    dash.layout = shell.frame()

    @dash.callback(Output("shell", "children"), Input("address", "shown"), prevent_initial_call=True)
    def draw(shown: dict[str, Any]) -> Any:
        return shell.draw(current_visit(), shown["href"])

    for rule in server.url_map.iter_rules():
        view = server.view_functions[rule.endpoint]
        if rule.rule.startswith("/assets/"):
            server.view_functions[rule.endpoint] = needs("nobody")(_wrapped(view))
        elif rule.rule in _PAGE_RULES or rule.rule.startswith(_OTHER_DASH_RULES):
            server.view_functions[rule.endpoint] = needs("viewer")(_wrapped(view))
        else:
            server.view_functions[rule.endpoint] = _unused
    return dash


def _wrapped(view: Any) -> Any:
    """A plain function, since a bound method takes no mark."""
    return lambda **arguments: view(**arguments)


def _unused(**_arguments: str) -> Response:
    raise NotFound


def _check_dash_request() -> None:
    """Dash would serve its page at any address, and fail on a callback that is not its own."""
    rule = request.url_rule.rule if request.url_rule else None
    if rule in _PAGE_RULES and request.path not in all_pages():
        raise NotFound("There is nothing at this address.")
    if rule == _DRAW and request.method == "POST":
        body_within(_MAX_CALLBACK_BYTES)
        match None if request.content_encoding else request.get_json():
            case {
                "output": "shell.children",
                "outputs": {"id": "shell", "property": "children"},
                "inputs": [{"id": "address", "property": "shown", "value": {"href": str()}}],
                **rest,
            } if not rest.get("state") and not any(str(key).startswith("stream") for key in rest):
                return
        raise BadRequest("This is not a request for a page.")


def _failure(error: Exception) -> BaseResponse:
    """One form of error: a page for a browser that asked for one, else {"error": {"status", "message"}}."""
    if isinstance(error, InputError):
        in_full = request.path.startswith("/api/") and "visit" in g and g.visit.may("operator")
        error = BadRequest(str(error) if in_full else on_page(str(error)))
    elif isinstance(error, StoreError):
        _log.error("%s %r failed: %s", request.method, request.path, error)
        error = ServiceUnavailable(f"The database does not answer. {shell.STORE_DOWN}")
    elif isinstance(error, DependencyException):  # Dash's word for a script that it does not have
        error = NotFound("There is nothing at this address.")
    elif not isinstance(error, HTTPException):
        _log.error("%s %r failed", request.method, request.path, exc_info=error)
        error = InternalServerError(shell.FAULT)
    status, message = error.code or 500, error.description
    wants_page = "text/html" in request.headers.get("Accept", "") and not request.path.startswith("/api/")
    if wants_page and status == 401:
        return redirect(address("/sign-in", next=request.full_path.removesuffix("?")))
    if wants_page:
        response = make_response(render_template("failure.html", title=error.name, message=message), status)
    else:
        response = make_response(jsonify(error={"status": status, "message": message}), status)
    response.headers.extend((key, value) for key, value in error.get_headers() if key != "Content-Type")
    if status == 401:
        response.headers["WWW-Authenticate"] = "Bearer"
    return response


def _content_policy(script_hashes: str) -> str:
    # plotly styles its charts inline, and saves one as a picture through a blob.
    return (
        f"default-src 'self'; script-src 'self' {script_hashes}; style-src 'self' 'unsafe-inline'; "
        "img-src 'self' data: blob:; object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
    )


def _hardened(response: Response, policy: str) -> Response:
    response.headers.setdefault("Content-Security-Policy", policy)
    response.headers["X-Content-Type-Options"] = "nosniff"
    response.headers["Referrer-Policy"] = "same-origin"
    response.headers["Cross-Origin-Resource-Policy"] = "same-origin"
    if not request.path.startswith(("/assets/", "/_dash-component-suites/")):
        response.headers["Cache-Control"] = "no-store"
    if current_site().secure:
        response.headers["Strict-Transport-Security"] = "max-age=31536000"
    return response
