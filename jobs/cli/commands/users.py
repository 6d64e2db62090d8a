"""windmon users."""

import sys
from typing import Annotated

import typer

from jobs.cli.options import HomeOption
from jobs.cli.output import ABSENT, Format, FormatOption, emit, say, table

Name = Annotated[str, typer.Argument(metavar="NAME", help="The user.")]
Farms = Annotated[
    list[str] | None, typer.Option("--farm", metavar="FARM", help="A farm that a viewer sees. Repeatable.")
]
Role = Annotated[str | None, typer.Option("--role", metavar="admin|operator|viewer", help="What the user may do.")]


def register(app: typer.Typer, _show: typer.Typer) -> None:
    users = typer.Typer(help="Look after users and API tokens.", no_args_is_help=True)
    users.command("list")(list_users)
    for command in (add, change, password, remove, token, tokens, revoke):
        users.command()(command)
    app.add_typer(users, name="users")


def list_users(form: FormatOption = Format.TABLE, home: HomeOption = None) -> None:
    """Every user and role."""
    from monitor.plain import to_plain
    from monitor.workflows.operation import accounts
    from monitor.workflows.workspace.workspace import open_workspace

    with open_workspace(home) as workspace:
        users = accounts.list_users(workspace)

    def show() -> None:
        if not users:
            say("There are no users, so the dashboard serves only this machine. Add one: windmon users add NAME")
            return
        table(("User", "Role", "Farms"), [(u.name, u.role, ", ".join(u.farms) or "all") for u in users], left=(0, 1, 2))

    emit(form, {"users": to_plain(users), "warnings": []}, to_plain(users), show)


def add(name: Name, role: Role = None, farms: Farms = None, home: HomeOption = None) -> None:
    """Add a user. The password is asked for, or read from standard input.

    Without --role, a user with --farm is a viewer, the first user an admin, and any other an operator.
    """
    from monitor.workflows.operation import accounts
    from monitor.workflows.workspace.workspace import open_workspace

    with open_workspace(home) as workspace:
        role = role or ("viewer" if farms else "operator" if accounts.has_users(workspace) else "admin")
        user = accounts.add_user(workspace, name, role, _new_password(), farms or ())
    say(f"Added {user.name} as {user.role}. The dashboard and the API now ask everyone to sign in.")


def change(name: Name, role: Role = None, farms: Farms = None, home: HomeOption = None) -> None:
    """Give a user another role, or a viewer other farms in place of the present ones."""
    from monitor.workflows.operation import accounts
    from monitor.workflows.workspace.workspace import open_workspace

    with open_workspace(home) as workspace:
        user = accounts.change_user(workspace, name, role, farms or None)
    say(f"{user.name} is {user.role} of {', '.join(user.farms) or 'all farms'}.")


def password(name: Name, home: HomeOption = None) -> None:
    """Set a user's password, sign them out everywhere, and revoke their API tokens."""
    from monitor.workflows.operation import accounts
    from monitor.workflows.workspace.workspace import open_workspace

    with open_workspace(home) as workspace:
        say(accounts.set_password(workspace, name, _new_password()))


def remove(name: Name, home: HomeOption = None) -> None:
    """Remove a user, with their sessions and tokens."""
    from monitor.workflows.operation import accounts
    from monitor.workflows.workspace.workspace import open_workspace

    with open_workspace(home) as workspace:
        accounts.remove_user(workspace, name)
        rest = "" if accounts.has_users(workspace) else " No user is left, so the dashboard serves only this machine."
    say(f"Removed {name}.{rest}")


def token(
    name: Name,
    label: Annotated[str, typer.Option(metavar="TEXT", help="What it is for.")] = "",
    days: Annotated[int | None, typer.Option(metavar="N", min=1, max=3650, help="Let it expire.")] = None,
    home: HomeOption = None,
) -> None:
    """Print a new API token with the user's rights."""
    from monitor.workflows.operation import accounts
    from monitor.workflows.workspace.workspace import open_workspace

    with open_workspace(home) as workspace:
        print(accounts.issue_token(workspace, name, label, days))
    say("Keep it now: it cannot be shown again.", remark=True)


def tokens(form: FormatOption = Format.TABLE, home: HomeOption = None) -> None:
    """Every API token, with its number."""
    from monitor.plain import to_plain
    from monitor.workflows.operation import accounts
    from monitor.workflows.workspace.workspace import open_workspace

    with open_workspace(home) as workspace:
        found = to_plain(accounts.list_tokens(workspace))
    rows = [[str(value or ABSENT) for value in each.values()] for each in found]
    heads = ("Number", "User", "Label", "Issued", "Expires")
    emit(form, {"tokens": found, "warnings": []}, found, lambda: table(heads, rows, left=(1, 2, 3, 4)))


def revoke(number: Annotated[int, typer.Argument(help="From: windmon users tokens")], home: HomeOption = None) -> None:
    """Revoke an API token."""
    from monitor.workflows.operation import accounts
    from monitor.workflows.workspace.workspace import open_workspace

    with open_workspace(home) as workspace:
        accounts.revoke_token(workspace, number)
    say(f"Token {number} is revoked.")


def _new_password() -> str:
    """Never an argument, which other users of the machine could read."""
    if sys.stdin.isatty():
        return str(typer.prompt("Password", hide_input=True, confirmation_prompt=True, err=True))
    return sys.stdin.readline().rstrip("\r\n")
