"""The one gate for pages, actions, downloads and routes.

Whatever says nothing else is closed: it needs an operator, or a viewer of the farm, index or station that it names.
"""

import ipaddress
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any, Literal, TypeVar, cast
from urllib.parse import urlsplit

from flask import current_app, g, request
from werkzeug.exceptions import BadRequest, Forbidden, NotFound, Unauthorized

from dashboards.web.page import Send
from dashboards.web.throttle import Throttle
from dashboards.web.visit import Visit
from monitor.portfolio.portfolio import SECTIONS
from monitor.store.accounts import Role, User
from monitor.workflows.operation import accounts
from monitor.workflows.workspace.served import ServedWorkspace
from monitor.workflows.workspace.workspace import Workspace

T = TypeVar("T")
View = TypeVar("View", bound=Callable[..., Any])

_READING = frozenset({"GET", "HEAD", "OPTIONS"})
_PROXY_HEADERS = ("Forwarded", "X-Forwarded-For", "X-Forwarded-Host", "X-Forwarded-Proto", "X-Real-IP")


@dataclass(frozen=True)
class Site:
    """How the workspace is served."""

    served: ServedWorkspace
    local_only: bool = True  # it listens on loopback, and no proxy stands before it
    public_url: str | None = None  # scheme and host, as browsers see them through a proxy
    send: Send | None = None
    throttle: Throttle = field(default_factory=Throttle)

    @property
    def workspace(self) -> Workspace:
        return self.served.workspace

    @property
    def secure(self) -> bool:
        return bool(self.public_url and self.public_url.startswith("https://"))

    @property
    def cookie(self) -> str:
        return "__Host-windmon" if self.secure else "windmon"


def needs(role: Role | Literal["nobody"]) -> Callable[[View], View]:
    """States a route's least role; "nobody" needs no sign-in. A route open to viewers filters by visit.visible."""

    def mark(view: View) -> View:
        vars(view)["least_role"] = role
        return view

    return mark


def current_site() -> Site:
    return cast(Site, current_app.extensions["windmon"])


def current_visit() -> Visit:
    """The visit that the gate let in. Its values are the query's, the form's and the route's own."""
    return cast(Visit, g.visit)


def last_whole(visit: Visit, make: Callable[[Visit], T]) -> tuple[T, datetime | None]:
    """What is made for a visit: during a run from the last whole state, with its time. See `ServedWorkspace.answer`."""
    return current_site().served.answer(visit.workspace, lambda workspace: make(replace(visit, workspace=workspace)))


def gate() -> None:
    """Runs before every request."""
    site = current_site()
    if request.endpoint == "health.healthz":  # probes come by any name, and learn nothing
        return
    open_house = not accounts.has_users(site.workspace)
    if open_house:
        _require_local(site)
    _require_own_origin(site)
    stated = getattr(current_app.view_functions.get(request.endpoint or ""), "least_role", None)
    if stated == "nobody":
        return
    user = User(site.workspace.who, "admin") if open_house else _signed_in(site)
    visit = Visit(
        replace(site.workspace, who=user.name), user, {}, not open_house, request.cookies.get(site.cookie, "")
    )
    if request.routing_exception is not None:
        return
    route = {key: str(value) for key, value in (request.view_args or {}).items()}
    reads_a_subject = request.method in _READING and not route.keys().isdisjoint(SECTIONS)
    role: Role = stated or ("viewer" if reads_a_subject else "operator")
    require_role(visit, role)  # before a form is read
    g.visit = admitted(visit, role, [*request.args.items(multi=True), *request.form.items(multi=True), *route.items()])


def admitted(visit: Visit, role: Role, values: Iterable[tuple[str, str]]) -> Visit:
    """The visit with these values, if its user has the role and may see all that they name.

    What is hidden and what does not exist get the same answer.
    """
    require_role(visit, role)
    pairs = [(key, visit.present_name(key, value)) for key, value in values]
    for key, value in pairs:
        if "\x00" in value:
            raise BadRequest("A value holds a NUL character. Remove it.")
        for kind in SECTIONS:
            if key == kind and value and value not in visit.visible(kind):
                raise NotFound(f"There is no such {kind}, or it is not shared with you.")
    return replace(visit, values=dict(pairs))


def require_role(visit: Visit, role: Role) -> None:
    if not visit.may(role):
        raise Forbidden(f"This needs the role of {role}, and yours is {visit.user.role}. Ask an admin.")


def is_loopback(host: str) -> bool:
    try:
        return host.lower() == "localhost" or ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return False


def client_address() -> str:
    """The sender. Behind a proxy it is the last forwarded address, the only one that the proxy vouches for."""
    forwarded = request.headers.get("X-Forwarded-For", "") if current_site().public_url else ""
    return forwarded.rpartition(",")[2].strip() or request.remote_addr or ""


def _require_local(site: Site) -> None:
    """Without users, only a browser on this machine that asks for this machine by name is served."""
    host = request.host.rpartition(":")[0] if request.host.rpartition(":")[2].isdigit() else request.host
    proxied = any(header in request.headers for header in _PROXY_HEADERS)
    if not site.local_only or proxied or not is_loopback(host) or not is_loopback(request.remote_addr or ""):
        raise Forbidden("This workspace has no users, so it answers only at localhost. Add one: windmon users add NAME")


def _require_own_origin(site: Site) -> None:
    """Another web site may link to a page, and do nothing else."""
    origin, fetched = request.headers.get("Origin"), _fetch_headers()
    if origin is not None:
        foreign = origin != site.public_url and origin.partition("://")[2] != request.host
    else:
        follows_link = request.method in _READING and (fetched["Mode"], fetched["Dest"]) == ("navigate", "document")
        foreign = fetched["Site"] in ("cross-site", "same-site") and not follows_link
    if foreign:
        raise Forbidden("The request came from another web site. Behind a proxy, set WINDMON_PUBLIC_URL.")


def _fetch_headers() -> Mapping[str, str | None]:
    return {name: request.headers.get(f"Sec-Fetch-{name}") for name in ("Site", "Mode", "Dest")}


def _signed_in(site: Site) -> User:
    scheme, _, secret = request.headers.get("Authorization", "").partition(" ")
    if scheme.lower() == "bearer":
        user = accounts.holder(site.workspace, secret.strip(), "api")
    else:
        user = accounts.holder(site.workspace, request.cookies.get(site.cookie, ""), "session")
    if user is None:
        raise Unauthorized("Sign in, or send an API token as: Authorization: Bearer TOKEN")
    return user


def is_own_path(target: str) -> bool:
    """Whether an address stays on this site."""
    plain = target.isascii() and target.isprintable() and "\\" not in target
    return plain and target.startswith("/") and not target.startswith("//") and not urlsplit(target).netloc
