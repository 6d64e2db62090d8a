"""What stands around every page: the menu, the heading with its tabs, and the states of failure."""

import logging
import pkgutil
import time
from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from functools import cache, partial
from importlib import import_module
from typing import Any
from urllib.parse import parse_qsl

from dash import html
from werkzeug.exceptions import HTTPException, NotFound

import dashboards.pages
from dashboards.ui.components import empty, icon, link_button, notice, warnings
from dashboards.ui.elements import Element
from dashboards.web.access import admitted, last_whole
from dashboards.web.page import Action, Content, Page
from dashboards.web.visit import FieldRefusedError, Visit, address
from monitor.errors import InputError
from monitor.store.errors import StoreError
from monitor.workflows.workspace.served import last_change

FAULT = "Something went wrong on our side. Try again; if it stays, the server's log says why."
STORE_DOWN = "Nothing is lost. Try again in a minute; if it stays, the server's log says why."
_LOGO = "M12 11v11M12 11V2M12 11l7.8 4.5M12 11l-7.8 4.5"
_log = logging.getLogger(__name__)


def frame() -> Content:
    """The same for everyone, and without data."""
    waiting = html.Main(html.P("Loading Wind Monitor…", role="status"), className="starting")
    return html.Div([Element("Address", id="address", shown=None), html.Div(waiting, id="shell")])


def opened(visit: Visit, href: str) -> tuple[Page, Visit]:
    """The page at an address and the visit to it, if the user may see it. A page's subject defaults to the first."""
    path, _, query = href.partition("?")
    page = all_pages().get(path)
    if page is None:
        raise NotFound("There is nothing at this address.")
    visit = admitted(visit, page.least_role, parse_qsl(query))
    if page.subject and not visit.text(page.subject):
        first = next(iter(visit.visible(page.subject)), None)
        if first is None:
            raise NotFound(f"There is no {page.subject} yet.")
        visit = replace(visit, values={**visit.values, page.subject: first})
    return page, visit


def rendered(page: Page, visit: Visit) -> Content:
    """A page's content. A control's value that cannot be used is left out, and named."""
    unused: list[str] = []
    while True:
        try:
            return [warnings(unused, len(unused)), page.render(visit)]
        except FieldRefusedError as refusal:
            if not visit.text(refusal.field):
                raise
            unused.append(f"{refusal} The page is shown without it.")
            visit = replace(visit, values={key: text for key, text in visit.values.items() if key != refusal.field})


def draw(visit: Visit, href: str) -> Content:
    """The whole window for an address."""
    page = as_at = None
    try:
        page, visit = opened(visit, href)
        body, as_at = _rendered(page, visit, href)
    except HTTPException as refusal:
        add = link_button("Add a farm", "/add-farm") if visit.may("operator") and not visit.visible("farm") else None
        title = "Nothing here" if refusal.code == 404 else "Not open to you"
        body = empty(title, refusal.description or "", add or link_button("Go to the portfolio", "/"))
    except InputError as refusal:
        body = _refused(visit, page, str(refusal))
    except StoreError as error:
        _log.error("Drawing %r failed: %s", href, error)
        body = empty("The database does not answer", STORE_DOWN, link_button("Try again", href))
    except Exception:
        _log.exception("Drawing %r failed", href)
        body = html.Div(empty("This page failed", FAULT, link_button("Try again", href)), className="fault")
    title, heading = _heading(visit, page)
    place = address(page.path, name=visit.text(page.subject or "")) if page else ""
    return [
        html.A("Skip to the content", href="#content", className="skip"),
        _menu(visit, page),
        html.Main(
            [heading, html.Div(_in_places(body), className="stack", id=f"page:{place}")], id="content", tabIndex=-1
        ),
        Element(
            "Drawn", title=f"{title} · Wind Monitor", href=href, place=place, serial=time.monotonic(), old=bool(as_at)
        ),
    ]


def _rendered(page: Page, visit: Visit, href: str) -> tuple[Content, datetime | None]:
    """The page, and the time of its figures if they are not the newest. It says so too."""
    if page.live or page.least_role != "viewer":
        return rendered(page, visit), None
    before = last_change(visit.workspace)
    body, as_at = last_whole(visit, partial(rendered, page))
    if as_at:
        text = f"These are the figures of {as_at:%Y-%m-%d %H:%M} UTC. A run is computing newer ones. "
    elif last_change(visit.workspace) != before:
        text = "Data came in while this page was drawn, so some of its figures may be older than others. "
    else:
        return [None, body], None
    return [notice([text, html.A("Look again", href=href)]), body], as_at


def _in_places(body: Content) -> list[Content]:
    """A part that is None keeps its place, or a notice that comes or goes would reset every form below it."""
    return [part for each in body for part in _in_places(each)] if isinstance(body, list) else [body]


def _refused(visit: Visit, page: Page | None, message: str) -> Content:
    subject = {page.subject: visit[page.subject]} if page and page.subject else {}
    ways = [link_button("Go to the data", "/data")] if visit.may("operator") else []
    if page and visit.values.keys() - subject.keys():
        ways.insert(0, link_button("Start this page afresh", address(page.path, **subject)))
    return empty("This cannot be shown yet", message, *ways)


def _menu(visit: Visit, current: Page | None) -> Content:
    links = []
    for page in all_pages().values():
        if page.menu and visit.may(page.least_role) and (not page.subject or visit.visible(page.subject)):
            here = current is not None and (page is current or bool(page.subject and page.subject == current.subject))
            links.append(_link([icon(page.icon), page.menu], page.path, here))
    account: list[Content] = [Element("ThemeSwitch")]
    if visit.signed_in:
        leave = html.Form(html.Button("Sign out", className="quiet"), action="/sign-out", method="post")
        account = [
            html.A([visit.user.name, html.Small(visit.user.role)], href="/account", className="who"),
            leave,
            *account,
        ]
    return html.Header(
        [
            html.A([icon(_LOGO), html.Span("Wind Monitor")], href="/", className="brand"),
            html.Nav(links, **_aria(label="Main")),
            html.Div(account, className="account"),
        ],
        className="side",
    )


def _heading(visit: Visit, page: Page | None) -> tuple[str, Content]:
    if page is None or page.subject is None:
        title = page.title if page else "Wind Monitor"
        return title, html.Div(html.H1(title), className="heading")
    kind, name = page.subject, visit[page.subject]
    titles = visit.visible(kind)
    siblings = [each for each in all_pages().values() if each.subject == kind and visit.may(each.least_role)]
    tabs = [_link(each.title, address(each.path, **{kind: name}), each is page) for each in siblings]
    options = [
        [address(page.path, **{kind: other}), title]
        for other, title in sorted(titles.items(), key=lambda each: each[1].casefold())
    ]
    picker = Element("Picker", label=kind.capitalize(), options=options, value=address(page.path, **{kind: name}))
    parts: list[Content] = [html.H1(titles[name]), picker if len(options) > 1 else None]
    if len(tabs) > 1:
        parts.append(html.Nav(tabs, className="tabs", **_aria(label=f"Pages of this {kind}")))
    return f"{titles[name]} · {page.title}", html.Div(parts, className="heading")


def _link(children: Content, href: str, here: bool) -> Content:
    return html.A(children, href=href, **_aria(current="page" if here else "false"))


def _aria(**attributes: str) -> Content:
    return {f"aria-{name}": value for name, value in attributes.items()}


@cache
def all_pages() -> Mapping[str, Page]:
    """Every page in order, by path."""
    names = (module.name for module in pkgutil.iter_modules(dashboards.pages.__path__))
    modules = (import_module(f"dashboards.pages.{name}") for name in names)
    pages = sorted((module.PAGE for module in modules if hasattr(module, "PAGE")), key=lambda page: page.order)
    return _unique([(page.path, page) for page in pages])


@cache
def all_actions() -> Mapping[str, Action]:
    return _unique([pair for page in all_pages().values() for pair in page.actions.items()])


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    keys = [key for key, _ in pairs]
    if twice := {key for key in keys if keys.count(key) > 1}:
        raise ValueError(f"two pages claim {', '.join(sorted(twice))}")
    return dict(pairs)
