"""The table of API tokens, for their holder and for admins."""

from collections.abc import Iterable

from dashboards.ui.forms import button
from dashboards.ui.tables import Cell, Column, table
from dashboards.web.page import Content
from monitor.store.accounts import Token


def tokens_table(tokens: Iterable[Token]) -> Content:
    def revoke(token: Token) -> Cell:
        question = "Revoke this token? Whatever uses it stops working."
        return Cell(None, button=button("revoke-token", "Revoke", confirm=question, token=str(token.id)))

    heads = [
        Column("Number", lambda token: str(token.id)),
        Column("User", "user_name"),
        Column("Label", "label", wrap=True),
        Column("Issued", "created"),
        Column("Expires", lambda token: token.expires or "Never"),
        Column("Action", revoke),
    ]
    return table(
        "API tokens", heads, tokens, nothing="There is none. Users issue their own, under their name in the menu."
    )
