"""Blocks as one HTML file that loads nothing and runs nothing."""

from base64 import b64encode
from html import escape
from importlib.resources import files

from dashboards.reports.blocks import Block, Cell, Chart, Items, Table, Tiles, Words, flattened
from monitor.workflows.reports.report_content import Report

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def as_html(report: Report, blocks: list[Block]) -> bytes:
    head, title, subtitle = report.letterhead, escape(report.title), escape(report.subtitle)
    logo = _image(head.logo, head.logo_format or "", "Logo") if head.logo else ""
    owner = f"<strong>{escape(head.owner)}</strong>" if head.owner else ""
    return "\n".join(
        (
            '<!doctype html><html lang="en"><head><meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
            f"<title>{title}: {subtitle}</title>",
            f"<style>{files(__package__).joinpath('report.css').read_text()}</style></head><body>",
            f"<header><div><h1>{title}</h1>{subtitle}</div><aside>{logo}{owner}{head.day}</aside></header><main>",
            *map(_block, flattened(blocks)),
            "</main></body></html>",
        )
    ).encode()


def _block(block: Block) -> str:
    match block:
        case Words(text, "heading"):
            return f"<h2>{escape(text)}</h2>"
        case Words(text, kind):
            return f'<p class="{kind}">{escape(text)}</p>'
        case Items(items):
            return f"<ul>{''.join(f'<li>{escape(item)}</li>' for item in items)}</ul>"
        case Tiles(tiles):
            cells = ("<div>{}<strong>{}</strong>{}</div>".format(*map(escape, map(str, tile))) for tile in tiles)
            return f'<div class="tiles">{"".join(cells)}</div>'
        case Chart(svg, text):
            return (
                f"<figure>{_image(str(svg).encode(), 'svg+xml', text)}<figcaption>{escape(text)}</figcaption></figure>"
            )
        case Table():
            rows = "\n".join(_row(block, row, "td", at in block.bold) for at, row in enumerate(block.rows))
            header = _row(block, block.headers, "th")
            return f'<div class="table" tabindex="0"><table><thead>{header}</thead><tbody>{rows}</tbody></table></div>'
    return ""


def _row(table: Table, cells: tuple[Cell, ...], tag: str, bold: bool = False) -> str:
    kinds = ("wide" if at == table.wide else "words" if at in table.left else "number" for at in range(len(cells)))
    inner = (f'<{tag} class="{kind}">{escape(str(cell))}</{tag}>' for kind, cell in zip(kinds, cells, strict=True))
    return ('<tr class="bold">' if bold else "<tr>") + "".join(inner) + "</tr>"


def _image(data: bytes, form: str, description: str) -> str:
    return f'<img src="data:image/{form};base64,{b64encode(data).decode()}" alt="{escape(description)}">'
