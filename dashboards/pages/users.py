"""Who may sign in, and what each may see."""

from dashboards.ui.components import answer, card, link_button, row
from dashboards.ui.forms import Field, button, form
from dashboards.ui.tables import Cell, Column, table
from dashboards.ui.token_parts import tokens_table
from dashboards.web.page import Action, Content, Done, Page, Submission
from dashboards.web.visit import Visit, address
from monitor.errors import InputError
from monitor.store.accounts import User
from monitor.wording import counted
from monitor.workflows.intake.month_edits import recent_changes
from monitor.workflows.intake.page_edits import changed_meanwhile
from monitor.workflows.operation import accounts
from monitor.workflows.workspace.provenance import fingerprint

_ROLES = {
    "viewer": "Viewer: reads named farms",
    "operator": "Operator: all farms and data",
    "admin": "Admin: also users and settings",
}
_PASSWORD_HELP = f"At least {accounts.PASSWORD_LENGTHS[0]} characters."


def render(visit: Visit) -> Content:
    users = {user.name: user for user in accounts.list_users(visit.workspace)}
    who = [
        Field("name", "Name", required=True),
        Field("password", "Password", "password", required=True, help=_PASSWORD_HELP),
    ]
    if not users:
        return [
            answer(
                "There are no users, so only this machine is served, without sign-in.",
                "With the first user, everyone must sign in.",
            ),
            card("Add the first admin", form("add-user", who, "Add the admin", role="admin")),
        ]
    if chosen := users.get(visit.text("user") or ""):
        return _one_user(visit, chosen)

    def farms(user: User) -> list[str] | str:
        titles = [visit.visible("farm").get(farm, farm) for farm in user.farms]
        return (titles or "None") if user.role == "viewer" else "All"

    heads = [
        Column("User", lambda user: Cell(user.name, href=address("/users", user=user.name))),
        Column("Role", lambda user: user.role.capitalize()),
        Column("Farms", farms, wrap=True),
    ]
    return [
        answer(f"{counted(len(users), 'user')} can sign in. A viewer sees only the farms named for them."),
        table("Users", heads, users.values()),
        card("Add a user", form("add-user", [*who, *_rights(visit, User("", "viewer"))], "Add the user")),
        tokens_table(accounts.list_tokens(visit.workspace)),
        _changes(visit),
    ]


def _changes(visit: Visit) -> Content:
    heads = [Column("When", "at"), Column("Who", "who"), Column("Of", "name"), Column("What", "summary", wrap=True)]
    changes = recent_changes(visit.workspace, "user")
    return table("Record of changes", heads, changes, page_size=8, nothing="Nothing has been changed yet.")


def _rights(visit: Visit, user: User) -> list[Field]:
    return [
        Field("role", "Role", "select", user.role, _ROLES),
        Field("farms", "Farms", "choices", user.farms, visit.visible("farm"), only_if=("role", "viewer")),
    ]


def _one_user(visit: Visit, user: User) -> Content:
    effect = "A new one ends their sign-ins and revokes their API tokens. Empty: it stays."
    password = Field("password", "New password", "password", help=f"{_PASSWORD_HELP} {effect}")
    question = f"Remove {user.name}, with their sessions and tokens?"
    return [
        card(
            user.name,
            form("change-user", [*_rights(visit, user), password], "Save changes", name=user.name, shown=_mark(user)),
        ),
        row(
            link_button("Back to all users", "/users"),
            button("remove-user", "Remove this user", confirm=question, name=user.name),
        ),
    ]


def _mark(user: User) -> str:
    return fingerprint(user.role, user.farms)[:16]


def _add(submission: Submission) -> Done:
    visit = submission.visit
    user = accounts.add_user(
        visit.workspace,
        visit["name"],
        visit["role"],
        visit.values.get("password", ""),
        submission.lists.get("farms", ()),
    )
    return Done(f"{user.name} can now sign in.")


def _change(submission: Submission) -> Done:
    visit = submission.visit
    now = [_mark(user) for user in accounts.list_users(visit.workspace) if user.name == visit["name"]]
    if visit.text("shown") not in (None, *now):
        raise changed_meanwhile("This user")
    if password := visit.values.get("password"):
        accounts.check_password_length(password)
    user = accounts.change_user(visit.workspace, visit["name"], visit["role"], submission.lists.get("farms", ()))
    ended = accounts.set_password(visit.workspace, user.name, password, visit.session) if password else ""
    return Done(f"{user.name} is saved. {ended}".rstrip(), "/users")


def _remove(submission: Submission) -> Done:
    visit = submission.visit
    if visit["name"] == visit.user.name:
        raise InputError("You cannot remove yourself. Ask another admin.")
    accounts.remove_user(visit.workspace, visit["name"])
    return Done(f"{visit['name']} is removed.", "/users")


PAGE = Page(
    "/users",
    "Users",
    render,
    role="admin",
    order=90,
    menu="Users",
    icon="M12 4a4 4 0 100 8 4 4 0 000-8M4 21c0-4 3.5-6 8-6s8 2 8 6",
    actions={
        "add-user": Action(_add, "admin"),
        "change-user": Action(_change, "admin"),
        "remove-user": Action(_remove, "admin"),
    },
)
