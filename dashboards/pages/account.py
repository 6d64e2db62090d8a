"""One's own password and API tokens."""

from dashboards.ui.components import answer, card, columns, empty, link_button
from dashboards.ui.forms import Field, form
from dashboards.ui.token_parts import tokens_table
from dashboards.web.page import Action, Content, Done, Page, Submission
from dashboards.web.throttle import Throttle
from dashboards.web.visit import Visit
from monitor.errors import InputError
from monitor.workflows.operation import accounts

_throttle = Throttle()


def render(visit: Visit) -> Content:
    if not visit.signed_in:
        return empty(
            "Nobody signs in yet",
            "Without users, this machine needs no password and no token.",
            link_button("Add a user", "/users"),
        )
    user = visit.user
    farms = (", ".join(visit.visible("farm").values()) or "no farm") if user.role == "viewer" else "every farm"
    present = Field("present", "Present password", "password", required=True)
    new = Field(
        "password",
        "New password",
        "password",
        required=True,
        help=f"At least {accounts.PASSWORD_LENGTHS[0]} characters.",
    )
    token = [
        Field("label", "What it is for", required=True),
        Field("days", "Expires after", "number", unit="days", least=1, most=3650, step=1),
        present,
    ]
    return [
        answer(f"You are {user.name}, {user.role} of {farms}."),
        columns(
            card(
                "Change your password",
                form("own-password", [present, new], "Change it"),
                note="It ends your other sign-ins, and revokes your API tokens.",
            ),
            card(
                "Issue an API token",
                form("issue-token", token, "Issue it"),
                note="A program that holds it can do all that you can.",
            ),
        ),
        tokens_table(accounts.list_tokens(visit.workspace, user.name)),
    ]


def _require_password(visit: Visit) -> None:
    """So that an open browser or a leaked token cannot be turned into lasting access."""
    name = visit.user.name
    if _throttle.attempt(name, name):
        raise InputError("Too many tries. Wait a while, then try again.")
    if not accounts.password_holds(visit.workspace, name, visit.values.get("present", "")):
        raise InputError("The present password is wrong. An admin can set a new one.")
    _throttle.succeeded(name, name)


def _password(submission: Submission) -> Done:
    visit = submission.visit
    _require_password(visit)
    return Done(
        accounts.set_password(visit.workspace, visit.user.name, visit.values.get("password", ""), visit.session)
    )


def _issue(submission: Submission) -> Done:
    visit = submission.visit
    _require_password(visit)
    days = visit.number("days", 1, 3650)
    return Done(
        "The token is issued.",
        secret=accounts.issue_token(visit.workspace, visit.user.name, visit["label"], int(days) if days else None),
    )


def _revoke(submission: Submission) -> Done:
    visit = submission.visit
    accounts.revoke_token(
        visit.workspace, int(visit.number("token") or 0), None if visit.may("admin") else visit.user.name
    )
    return Done("The token is revoked.")


PAGE = Page(
    "/account",
    "Your account",
    render,
    role="viewer",
    order=95,
    actions={
        "own-password": Action(_password, "viewer"),
        "issue-token": Action(_issue, "viewer"),
        "revoke-token": Action(_revoke, "viewer"),
    },
    live=True,
)
