"""Signing in and out."""

import math
import threading

from flask import Blueprint, make_response, redirect, render_template, request
from werkzeug.exceptions import TooManyRequests
from werkzeug.wrappers import Response

from dashboards.web.access import client_address, current_site, is_own_path, needs
from monitor.wording import counted
from monitor.workflows.operation import accounts

blueprint = Blueprint("sign_in", __name__)

_MAX_FORM_BYTES = 2**14
_hashing = threading.Semaphore(2)  # each check takes 32 MB
_WRONG = "The name or the password is wrong. An admin can set a new password."
_MISNAMED_ADMIN = "add-user"  # what the first release's Users page stored, whatever name was typed
_WAY_BACK_IN = (
    f'An earlier version stored the first admin under the name "{_MISNAMED_ADMIN}". Sign in with that name and the '
    "password that you chose. Then add yourself as an admin on the Users page, sign in as yourself, and remove it."
)


@blueprint.route("/sign-in", methods=["GET", "POST"])
@needs("nobody")
def sign_in() -> Response:
    site = current_site()
    request.max_content_length = _MAX_FORM_BYTES
    target = request.values.get("next", "/")
    target = target if is_own_path(target) else "/"
    if not accounts.has_users(site.workspace):
        return redirect(target)
    if request.method != "POST":
        return _form(target)
    name, sender = request.form.get("name", "").strip(), client_address()
    if wait := math.ceil(site.throttle.attempt(name, sender)):
        response = _form(
            target, name, f"Too many tries. Wait {counted(wait, 'second')}, then try again.", TooManyRequests.code
        )
        response.headers["Retry-After"] = str(wait)
        return response
    with _hashing:
        holds = accounts.password_holds(site.workspace, name, request.form.get("password", ""))
    if not holds:
        misnamed = [user.name for user in accounts.list_users(site.workspace)] == [_MISNAMED_ADMIN]
        return _form(target, name, _WAY_BACK_IN if misnamed else _WRONG, 401)
    site.throttle.succeeded(name, sender)
    response = redirect(target, 303)
    secret = accounts.start_session(site.workspace, name)
    response.set_cookie(site.cookie, secret, accounts.SESSION_LIFE, secure=site.secure, httponly=True, samesite="Lax")
    return response


@blueprint.post("/sign-out")
@needs("nobody")
def sign_out() -> Response:
    site = current_site()
    if secret := request.cookies.get(site.cookie):
        accounts.end_session(site.workspace, secret)
    response = redirect("/sign-in", 303)
    response.delete_cookie(site.cookie, secure=site.secure, httponly=True, samesite="Lax")
    return response


def _form(target: str, name: str = "", problem: str | None = None, status: int = 200) -> Response:
    return make_response(
        render_template("sign_in.html", title="Sign in", next=target, name=name, problem=problem), status
    )
