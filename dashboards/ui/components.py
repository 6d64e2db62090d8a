"""The pieces that pages are built from. Text given to them is always shown as text."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Literal, TypeAlias
from urllib.parse import quote

from dash import html

from dashboards.ui.elements import Element
from dashboards.ui.page_words import on_page
from dashboards.ui.terms import TERMS
from dashboards.web.page import Content
from dashboards.web.visit import address
from monitor.messages import words
from monitor.wording import ABSENT

Tone: TypeAlias = Literal["good", "warn", "bad", "info", "muted"]
FORMATS = {"pdf": "PDF", "html": "HTML", "xlsx": "Excel"}  # of a document, by ending


def moment(time: datetime | None) -> str:
    return ABSENT if time is None else f"{time:%Y-%m-%d %H:%M} UTC"


def answer(sentence: str, *more: Content) -> Content:
    """What a page opens with."""
    rest = (html.P(each) for each in more if each)
    return html.Div([html.P(words(sentence, "page"), className="lead"), *rest], className="answer")


def term(key: str, text: str | None = None) -> Content:
    """A word of dashboards.ui.terms that explains itself on hover, focus or touch."""
    name, explanation = TERMS[key]
    return explained(text or name, explanation)


def explained(text: str, explanation: str) -> Content:
    """As `term`, with an explanation of the page's own."""
    return Element("Term", text=text, tip=explanation)


def stat(label: Content, value: str, note: Content = None, tone: Tone | None = None) -> Content:
    """A key figure. Where it is absent, the note says why."""
    parts = [html.Div(label, className="label"), html.Div(value, className="value"), html.Div(note, className="note")]
    return html.Div(parts, className=f"stat {tone or ''}")


def stats(*figures: Content) -> Content:
    return html.Div(flat(figures), className="stats")


def card(title: Content, *children: Content, note: Content = None) -> Content:
    head = html.Div([html.H2(title), html.P(note, className="note") if note else None], className="card-head")
    return html.Section([head, *flat(children)], className="card")


def columns(*cards: Content) -> Content:
    """Side by side where there is room."""
    return html.Div(flat(cards), className="columns")


def row(*children: Content) -> Content:
    """Buttons, badges or controls in a line that wraps."""
    return html.Div(flat(children), className="row")


def folded(title: str, *children: Content, is_open: bool = False) -> Content:
    """A card that opens on request."""
    return html.Details([html.Summary(title), *flat(children)], className="card", open=is_open)


def facts(pairs: Iterable[tuple[Content, Content]]) -> Content:
    """Labelled values, one under the other."""
    return html.Dl([part for label, value in pairs for part in (html.Dt(label), html.Dd(value))], className="facts")


def notice(text: Content, tone: Tone = "info") -> Content:
    return html.Div(on_page(text) if isinstance(text, str) else text, className=f"notice {tone}")


def warnings(messages: Sequence[str], most: int = 2) -> Content:
    """A result's warnings. Beyond the first few they are folded away."""
    items = [html.Li(on_page(message)) for message in dict.fromkeys(messages)]
    if not items:
        return None
    first, rest = items[:most], items[most:]
    more = html.Details([html.Summary(f"{len(rest)} more"), html.Ul(rest)]) if rest else None
    return notice([html.Ul(first), more], "warn")


def empty(title: str, text: str, *ways_on: Content) -> Content:
    """Says why there is nothing to show, and what to do next."""
    return html.Section([html.H2(title), html.P(on_page(text)), row(*ways_on)], className="card empty")


def link(text: Content, href: str) -> Content:
    return html.A(text, href=href)


def link_button(text: str, href: str, primary: bool = False, download: bool = False) -> Content:
    """A link that looks like a button. Use `download` for a route that sends a file."""
    return html.A(
        text, href=href, className="button primary" if primary else "button", download="" if download else None
    )


def downloads(what: str, path: str, /, **values: object) -> Content:
    """A button for each form of a document. `path` is its endpoint's: downloads("Report", f"/farms/{name}/report")."""
    links = {name: address(f"/api/v1{quote(path)}", **values, format=ending) for ending, name in FORMATS.items()}
    return row(*(link_button(f"{what} as {name}", href, download=True) for name, href in links.items()))


def progress(what: str, done: int | None = None, total: int | None = None) -> Content:
    """A bar for work that goes on. The page is drawn anew every second for as long as it shows one."""
    return Element("Progress", what=what, done=done, total=total, refresh=True)


def icon(path: str) -> Content:
    return Element("Icon", path=path)


def flat(children: Iterable[Content]) -> list[Content]:
    """Without None and without inner lists, which Dash cannot draw."""
    return [
        part for each in children for part in (flat(each) if isinstance(each, list) else [each]) if part is not None
    ]
