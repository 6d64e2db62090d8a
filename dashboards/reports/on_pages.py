"""A document's blocks as the cards of a page, for a subject that is described once."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial

from dash import html

from dashboards.reports import blocks
from dashboards.reports.blocks import Block, Chart, Figure, Items, Table, Words
from dashboards.ui.components import card
from dashboards.ui.tables import Cell, Column, table
from dashboards.web.page import Content


def cards(described: Iterable[Block], chart: Content = None) -> Iterator[Content]:
    """A card for each heading. `chart` takes the place of the blocks' own, which is drawn for paper."""
    sections: list[list[Block]] = []
    for block in described:
        if isinstance(block, Words) and block.kind == "heading":
            sections.append([])
        sections[-1].append(block)
    for section in sections:
        title, *texts = (each.text for each in section if isinstance(each, Words))
        parts = [html.Ul([html.Li(text) for text in each.items]) for each in section if isinstance(each, Items)]
        parts += [chart for each in section if isinstance(each, Chart)]
        tables, note = [each for each in section if isinstance(each, Table)], " ".join(texts)
        if parts or not tables:
            yield card(title, *parts, note=note)
        for each in tables:
            heads = [_column(each, at) for at in range(len(each.headers))]
            yield table(each.headers[0] if parts else title, heads, each.rows, note=None if parts else note)


def _column(shown: Table, at: int) -> Column:
    is_share = any(isinstance(cell := row[at], Figure) and cell.percent for row in shown.rows)
    is_words = at in shown.left
    return Column(shown.headers[at], partial(_cell, at), None if is_words else 0, "%" * is_share, wrap=is_words)


def _cell(at: int, row: Sequence[blocks.Cell]) -> Cell:
    if isinstance(cell := row[at], Figure):
        return Cell(cell.value, str(cell).removesuffix(" %"))
    return Cell(cell or None, cell or " ")
