"""Who may use the dashboard and the API: users, their passwords, sessions and tokens."""

import hashlib
import secrets
from collections.abc import Sequence
from datetime import timedelta
from functools import cache

from sqlalchemy import Connection
from werkzeug.security import check_password_hash, generate_password_hash

from monitor.errors import InputError
from monitor.messages import with_remedy
from monitor.store import accounts, changes, definitions
from monitor.store.accounts import Purpose, Role, Token, User
from monitor.wording import choices, counted
from monitor.workflows.workspace.workspace import Workspace

ROLES: tuple[Role, ...] = ("viewer", "operator", "admin")  # each may do all that those before it may
SESSION_LIFE = timedelta(days=7)
PASSWORD_LENGTHS = (10, 1000)
MAX_NAME_LENGTH = 100
PASSWORD_METHOD = "scrypt:32768:8:3"  # one of OWASP's settings, in 32 MB


def has_users(workspace: Workspace) -> bool:
    with workspace.reading() as connection:
        return accounts.any_user(connection)


def list_users(workspace: Workspace) -> list[User]:
    with workspace.reading() as connection:
        return list(accounts.load_all(connection).values())


def add_user(workspace: Workspace, name: str, role: str, password: str, farms: Sequence[str] = ()) -> User:
    if not _is_name(name):
        raise InputError(
            f"A user's name needs 1 to {MAX_NAME_LENGTH} printable characters, with no space at either end."
        )
    hashed = _hashed(password)
    with workspace.writing() as connection:
        if taken := [each for each in accounts.load_all(connection) if each.casefold() == name.casefold()]:
            raise InputError(f'There is a user "{taken[0]}" already. Choose another name, or change that user.')
        user = _with_rights(connection, name, role, farms)
        accounts.add(connection, user, hashed)
        _record(workspace, connection, name, f"added as {_rights(user)}")
    return user


def change_user(workspace: Workspace, name: str, role: str | None = None, farms: Sequence[str] | None = None) -> User:
    """Gives a user another role or other farms. It holds from their next request."""
    with workspace.writing() as connection:
        before = _known(connection, name)
        role = role or before.role
        there = definitions.names(connection, "farm")  # a removed farm stays on the list, in case it comes back
        kept = [each for each in before.farms if each in there] if role == "viewer" else []
        user = _with_rights(connection, name, role, kept if farms is None else farms)
        if user.role != "admin":
            _keep_an_admin(connection, before)
        if user != before:
            accounts.set_rights(connection, user)
            _record(workspace, connection, name, f"now {_rights(user)}")
    return user


def set_password(workspace: Workspace, name: str, password: str, session: str = "") -> str:
    """Also ends the user's API tokens, and every sign-in but `session`. Returns a sentence that says so."""
    hashed = _hashed(password)
    with workspace.writing() as connection:
        here = accounts.holder(connection, _digest(session), "session", workspace.clock()) == _known(connection, name)
        tokens = sum(each.user_name == name for each in accounts.api_tokens(connection))
        accounts.set_password(connection, name, hashed, _digest(session) if here else "")
        revoked = f"{counted(tokens, 'API token')} revoked"
        _record(workspace, connection, name, "password changed" + f", {revoked}" * bool(tokens))
    ended = f"Every {'other ' * here}sign-in of {name} has ended"
    return f"The password is changed. {ended}, " + (f"with {revoked}." if tokens else "and there was no API token.")


def remove_user(workspace: Workspace, name: str) -> None:
    """Also ends their sessions and revokes their tokens."""
    with workspace.writing() as connection:
        user = _known(connection, name)
        if len(accounts.load_all(connection)) > 1:
            _keep_an_admin(connection, user)
        accounts.remove(connection, name)
        _record(workspace, connection, name, "removed")


def check_password_length(password: str) -> None:
    least, most = PASSWORD_LENGTHS
    if not least <= len(password) <= most:
        raise InputError(f"A password needs {least} to {most:,} characters. Several words make a good one.")


def password_holds(workspace: Workspace, name: str, password: str) -> bool:
    """Takes as long for an unknown name as for a wrong password."""
    with workspace.reading() as connection:
        hashed = accounts.password_hash(connection, name) if _is_name(name) else None
    return check_password_hash(hashed or _decoy(), _encodable(password)) and hashed is not None


def start_session(workspace: Workspace, name: str) -> str:
    """The secret for the cookie of a user who has given their password."""
    secret, now = secrets.token_urlsafe(32), workspace.clock()
    with workspace.writing() as connection:
        accounts.add_token(
            connection, _digest(secret), _known(connection, name).name, "session", "", now, now + SESSION_LIFE
        )
    return secret


def end_session(workspace: Workspace, secret: str) -> None:
    with workspace.writing() as connection:
        accounts.end_session(connection, _digest(secret))


def holder(workspace: Workspace, secret: str, purpose: Purpose) -> User | None:
    """Whose session or API token this is."""
    with workspace.reading() as connection:
        return accounts.holder(connection, _digest(secret), purpose, workspace.clock())


def issue_token(workspace: Workspace, name: str, label: str = "", days: int | None = None) -> str:
    """A new API token with the user's rights. It cannot be shown again."""
    if label and not _is_name(label):
        raise InputError(f"A token's label is one line of at most {MAX_NAME_LENGTH} characters. Shorten it.")
    secret, now = f"wm_{secrets.token_urlsafe(32)}", workspace.clock()
    expires = now + timedelta(days=days) if days else None
    with workspace.writing() as connection:
        accounts.add_token(connection, _digest(secret), _known(connection, name).name, "api", label, now, expires)
        _record(workspace, connection, name, f"API token issued{f' ({label})' if label else ''}")
    return secret


def list_tokens(workspace: Workspace, name: str | None = None) -> list[Token]:
    """Everyone's API tokens, or one user's."""
    with workspace.reading() as connection:
        return [token for token in accounts.api_tokens(connection) if name in (None, token.user_name)]


def revoke_token(workspace: Workspace, number: int, owner: str | None = None) -> None:
    """Revokes an API token; with `owner`, only if it is that user's."""
    with workspace.writing() as connection:
        token = next((each for each in accounts.api_tokens(connection) if each.id == number), None)
        if token is None or owner not in (None, token.user_name):
            raise InputError(f"There is no token number {number}. Take the number from the list of tokens.")
        accounts.remove_token(connection, number)
        _record(workspace, connection, token.user_name, f"API token {number} revoked")


def _with_rights(connection: Connection, name: str, role: str, farms: Sequence[str]) -> User:
    if role not in ROLES:
        raise InputError(f'"{role}" is not a role. Choose from: {", ".join(ROLES)}.')
    if role == "viewer" and not farms:
        raise InputError("A viewer sees only the farms named for them. Name at least one farm.")
    if role != "viewer" and farms:
        raise InputError(f"An {role} sees every farm. Name no farm, or make the user a viewer.")
    known = definitions.names(connection, "farm")
    for farm in farms:
        if farm not in known:
            raise InputError(f'There is no farm named "{farm}". {choices(farm, known, "Add the farm first.")}')
    return User(name, role, tuple(sorted(set(farms))))


def _known(connection: Connection, name: str) -> User:
    users = accounts.load_all(connection)
    if name not in users:
        remedy = choices(name, list(users), "Add one: windmon users add NAME")
        raise InputError(
            with_remedy("user.unknown", f'There is no user "{name}".', remedy, "Open the Users page again.")
        )
    return users[name]


def _keep_an_admin(connection: Connection, leaving: User) -> None:
    if [user for user in accounts.load_all(connection).values() if user.role == "admin"] == [leaving]:
        raise InputError(f"{leaving.name} is the only admin. Make another user an admin first.")


def _rights(user: User) -> str:
    return f"viewer of {', '.join(user.farms)}" if user.role == "viewer" else user.role


def _record(workspace: Workspace, connection: Connection, name: str, summary: str) -> None:
    changes.record(connection, workspace.author(), "user", name, summary)


def _is_name(text: str) -> bool:
    return 0 < len(text) <= MAX_NAME_LENGTH and text.isprintable() and text == text.strip()


def _hashed(password: str) -> str:
    check_password_length(password)
    return generate_password_hash(_encodable(password), PASSWORD_METHOD)


def _encodable(text: str) -> str:
    return text.encode(errors="backslashreplace").decode()


@cache
def _decoy() -> str:
    return generate_password_hash(secrets.token_urlsafe(), PASSWORD_METHOD)


def _digest(secret: str) -> str:
    """A random secret of 256 bits needs no slow hash."""
    return hashlib.sha256(_encodable(secret).encode()).hexdigest()
