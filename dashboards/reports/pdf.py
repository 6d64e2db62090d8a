"""Blocks as a PDF, by Typst. Text travels as JSON, so it is never read as markup."""

import json
import re
from functools import cache
from importlib.resources import files
from pathlib import Path

import matplotlib
import typst
from matplotlib.ft2font import FT2Font

from dashboards.reports.blocks import Block, Drawing, Figure, Table, Workings
from dashboards.reports.plot import SIZE, WIDTH
from monitor.errors import InputError
from monitor.workflows.reports.report_content import Report

# Typst brings no sans-serif font, and matplotlib does.
_FONTS = Path(matplotlib.get_data_path()) / "fonts" / "ttf"


def as_pdf(report: Report, blocks: list[Block]) -> bytes:
    head = report.letterhead
    content = {
        "title": report.title,
        "subtitle": report.subtitle,
        "owner": head.owner,
        "day": head.day.isoformat(),
        "simulated": report.simulated,
        "logo": list(head.logo) if head.logo else None,
        "blocks": blocks,
    }
    text = json.dumps(content, ensure_ascii=False, default=_plain)
    text = re.sub(r" %(?<=\d %)", "\u00a0%", text)  # or a line could break between them
    try:
        pdf: bytes = typst.compile(  # type: ignore[misc]
            files(__package__).joinpath("report.typ").read_bytes(),
            sys_inputs={"report": text},
            font_paths=[str(_FONTS)],
            ignore_system_fonts=set(map(ord, text)) <= _own_letters(),  # for Chinese, say, the system's may help
        )
    except typst.TypstError as error:
        if head.logo and "image" in str(error):
            raise InputError("settings.toml, branding.logo: the picture is damaged. Save it again as PNG.") from None
        raise
    return pdf


def _plain(part: Block | Figure | Drawing) -> object:
    if isinstance(part, Figure | Drawing):
        return str(part)
    if isinstance(part, Table):
        return vars(part) | {"spare": _spare_width(part)}
    return {"kind": part.kind} if isinstance(part, Workings) else vars(part)


def _spare_width(table: Table) -> float:
    """Roughly what is left of the page, in points, if only the wide column wraps."""
    columns = zip(table.headers, *table.rows, strict=True)
    widths = [10 + 0.64 * SIZE * max(len(str(cell)) for cell in cells) for cells in columns]
    widths[table.wide] = min(widths[table.wide], 110)
    return WIDTH - sum(widths)


@cache
def _own_letters() -> frozenset[int]:
    return frozenset(FT2Font(str(_FONTS / "DejaVuSans.ttf")).get_charmap())
