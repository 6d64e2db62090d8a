"""A document's blocks in a terminal, without its charts."""

from collections.abc import Iterable

from dashboards.reports.blocks import Block, Items, Table, Words
from jobs.cli.output import say, table


def print_blocks(blocks: Iterable[Block]) -> None:
    for block in blocks:
        if isinstance(block, Table):
            table(block.headers, [list(map(str, row)) for row in block.rows], block.left)
        elif isinstance(block, Items):
            say("\n".join(f"- {each}" for each in block.items))
        elif isinstance(block, Words) and block.kind == "heading":
            say(f"\n{block.text}", "bold")
        elif isinstance(block, Words):
            say(block.text)
