"""Every route, page, download and action, walked as a stranger and as a viewer. New ones are found by themselves."""

import io
import json
import re
from dataclasses import replace
from datetime import timedelta
from urllib.parse import quote

import pytest
from sqlalchemy import select

from dashboards.app import create_app
from dashboards.shell import all_actions, all_pages
from dashboards.web.throttle import Throttle
from dashboards.web.visit import address
from jobs.service import listening
from monitor.errors import InputError
from monitor.store.tables import metadata
from monitor.workflows.intake import page_edits
from monitor.workflows.operation import accounts
from monitor.workflows.operation.run import run
from monitor.workflows.workspace.served import ServedWorkspace

PASSWORD = "four calm winter nights"
OWN, OTHER = "healthy", "over-estimated"  # both have a guarantee
HIDDEN = {"farm": OTHER, "index": "hidden-index", "station": "hidden-station"}
VISIBLE = {"farm": OWN, "index": "simulated-region", "station": "airfield"}
TRACES = re.compile(r"over-estimated|long[- ]outage|hidden-index|hidden-station|heath fund|\bolga\b", re.IGNORECASE)
OPEN_RULES = {"/healthz", "/sign-in", "/sign-out", "/assets/<path:filename>"}
OWN_ACCOUNT = {"own-password", "issue-token", "revoke-token"}


@pytest.fixture
def guarded(demo):
    """The demo, with things that the viewer vera is not to see."""
    hidden = {("station", "hidden-station"): {}, ("index", "hidden-index"): {"stations": ["hidden-station"]}}
    page_edits.store(demo, hidden, "test")
    accounts.add_user(demo, "olga", "operator", PASSWORD)
    accounts.add_user(demo, "vera", "viewer", PASSWORD, [OWN])
    return demo


def requests_of(app, names):
    """A request for each method of each route, with the names in its address and its query."""
    for rule in app.url_map.iter_rules():

        def filled(found):
            converter, name = found[1] or "", found[2]
            if converter.startswith("any"):
                return re.findall(r"[\w-]+", converter)[1]
            return "1" if converter.startswith("int") else quote(names.get(name, "1"))

        path = re.sub(r"<(?:([^>]+):)?(\w+)>", filled, rule.rule)
        for method in rule.methods - {"OPTIONS", "HEAD"}:
            yield rule.rule, method, path


def contents(workspace):
    """All that is stored, but for results kept for speed."""
    with workspace.reading() as connection:
        return {
            name: connection.execute(select(table)).all()
            for name, table in metadata.tables.items()
            if name != "derived"
        }


def test_without_sign_in_nothing_is_given_away(guarded, client):
    stranger, before = client(guarded), contents(guarded)
    walked = list(requests_of(stranger.http.application, VISIBLE))
    assert len(walked) > 12
    for rule, method, path in walked:
        response = stranger.http.open(path, method=method, query_string=VISIBLE, data=VISIBLE)
        assert rule in OPEN_RULES or response.status_code == 401, (method, path)
        assert not re.search("healthy|simulated|airfield|olga|vera", response.text, re.IGNORECASE), path
    for path in all_pages():
        assert stranger.ask_for(path).status_code == 401
        assert stranger.http.get(path, headers={"Accept": "text/html"}).location.startswith("/sign-in")
    for action in all_actions():
        assert stranger.http.post(f"/actions/{action}", data=VISIBLE).status_code == 401
    assert contents(guarded) == before


def test_a_viewer_gets_nothing_of_another_farm(guarded, client):
    run(guarded)  # so that there are runs and alerts to give away
    viewer = client(guarded, accounts.issue_token(guarded, "vera"))
    operator = client(guarded, accounts.issue_token(guarded, "olga"))
    assert TRACES.search(operator.page("/"))
    downloads = 0
    for path, page in all_pages().items():
        for names in ({}, VISIBLE, HIDDEN, {**VISIBLE, "with": HIDDEN["index"], "group": "fund"}):
            href = address(path, **names)
            drawn = viewer.page(href).replace(json.dumps(href), "")  # the address itself comes back
            assert not TRACES.search(drawn), (href, TRACES.search(drawn))
            if names is HIDDEN or page.least_role != "viewer":
                assert "Nothing here" in drawn or "Not open to you" in drawn, href
        for name in re.findall(
            r'"name": "([\w-]+)", "title": "[^"]*", "heads"', operator.page(address(path, **VISIBLE))
        ):
            for names in (VISIBLE, HIDDEN):
                response = viewer.http.get(
                    "/download.csv", query_string={"page": address(path, **names), "table": name}
                )
                assert not TRACES.search(response.text), (path, name)
                assert response.status_code in (403, 404) or (names is VISIBLE and page.least_role == "viewer")
                downloads += response.status_code == 200
    assert downloads >= 5
    for names in (VISIBLE, HIDDEN):
        for rule, method, path in requests_of(viewer.http.application, names):
            for query in ({}, names) if method == "GET" and rule not in OPEN_RULES else ():
                response = viewer.http.get(path, query_string=query)
                assert response.status_code < 500, path
                assert not TRACES.search(response.data.decode(errors="replace")), path


def test_a_viewer_can_change_nothing(guarded, client):
    viewer = client(guarded, accounts.issue_token(guarded, "vera"))
    accounts.issue_token(guarded, "olga")
    before = contents(guarded)
    fields = {**VISIBLE, "month": "2024-01", "mwh": "1", "name": "olga", "role": "admin", "token": "2", "label": "x"}
    for action in all_actions():
        response = viewer.http.post(f"/actions/{action}", data=fields)
        assert "refused" in response.json if action in OWN_ACCOUNT else response.status_code == 403, action
    for rule, method, path in requests_of(viewer.http.application, VISIBLE):
        if method != "GET" and rule not in {*OPEN_RULES, "/_dash-update-component", "/actions/<action_name>"}:
            assert viewer.http.open(path, method=method, json={}).status_code == 403, (method, path)
    assert contents(guarded) == before


def test_the_only_callback_draws_a_page(blank, client):
    local = client(blank)
    assert [each["output"] for each in local.http.get("/_dash-dependencies").json] == ["shell.children"]
    for body in ({}, [], {"output": "other.children"}, {"streamDownlink": {}}):
        assert local.http.post("/_dash-update-component", json=body).status_code == 400


def test_an_operator_cannot_manage_users(guarded, client):
    operator = client(guarded, accounts.issue_token(guarded, "olga"))
    assert "Not open to you" in operator.page("/users")
    assert "vera" not in operator.page("/data").replace("coverage", "")
    assert operator.http.post("/actions/add-user", data={"name": "x", "role": "admin"}).status_code == 403


def test_a_viewer_whose_farm_was_defined_anew_has_none_and_is_not_listed_with_all(blank, client):
    farm = {("farm", "polder"): {"index": "printed"}}
    page_edits.store(blank, {("index", "printed"): {"method": "published"}, **farm}, "test")
    accounts.add_user(blank, "ada", "admin", PASSWORD)
    accounts.add_user(blank, "vera", "viewer", PASSWORD, ["polder"])
    admin, viewer = (client(blank, accounts.issue_token(blank, name)) for name in ("ada", "vera"))
    assert "done" in admin.act("confirm-change", do="remove", farm="polder")
    page_edits.store(blank, farm, "test")
    assert {row["User"]: row["Farms"] for row in admin.table("/users", "users")} == {"ada": "All", "vera": "None"}
    assert "viewer of no farm." in viewer.page("/account")
    for path in all_pages():
        assert "polder" not in viewer.page(path), path
    for path in ("portfolio", "portfolio/risk", "farms", "statement", "statement/report"):
        response = viewer.http.get(f"/api/v1/{path}")
        assert response.status_code < 500, path
        assert "polder" not in response.text, path


def test_a_hidden_farm_looks_like_one_that_does_not_exist(guarded, client):
    viewer = client(guarded, accounts.issue_token(guarded, "vera"))
    hidden, absent = (viewer.http.get("/farm", query_string={"farm": name}) for name in (OTHER, "no-such"))
    assert (hidden.status_code, hidden.text) == (404, absent.text)
    assert "Nothing here" in viewer.page(f"/farm?farm={OWN}&farm={OTHER}")
    assert "Nothing here" in viewer.page(f"/farm?farm=+{OTHER}")


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "rebound.example"},
        {"Host": "localhost.example:8050"},
        {"Origin": "https://other.example"},
        {"Origin": "http://localhost:9999"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Mode": "no-cors"},
        {"X-Forwarded-For": "192.0.2.1"},
    ],
)
def test_without_users_other_sites_and_proxies_cannot_drive_it(blank, client, headers):
    local = client(blank)
    assert local.http.post("/actions/update", headers=headers).status_code == 403
    assert local.ask_for("/", headers=headers).status_code == 403
    assert local.ask_for("/", headers={"Origin": "http://localhost"}).status_code == 200


def test_another_site_may_link_to_a_page(blank, client):
    link = {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Mode": "navigate", "Sec-Fetch-Dest": "document"}
    assert client(blank).http.get("/", headers=link).status_code == 200


def test_any_other_address_is_refused_until_a_user_exists(blank, windmon, monkeypatch):
    outcome = windmon("serve", "--host", "0.0.0.0", "--port", "0")
    assert outcome.status == 2
    assert "windmon users add" in outcome.err
    monkeypatch.setenv("WINDMON_PUBLIC_URL", "https://wind.example")
    with pytest.raises(InputError, match="no users"):
        listening(ServedWorkspace(blank), "127.0.0.1", 0)


def test_removing_the_last_user_does_not_open_a_public_server(blank, client):
    accounts.add_user(blank, "ada", "admin", PASSWORD)
    public = client(blank, local_only=False)
    accounts.remove_user(blank, "ada")
    assert public.ask_for("/").status_code == 403
    assert public.http.get("/healthz").json == {"status": "ok"}


def sign_in(http, name="ada", password=PASSWORD, **more):
    return http.post("/sign-in", data={"name": name, "password": password, **more})


def test_a_session_ends_with_sign_out_a_new_password_or_its_age(blank, client):
    accounts.add_user(blank, "ada", "admin", PASSWORD)
    browser = client(blank)
    sign_in(browser.http)
    secret = browser.http.get_cookie("windmon").value
    assert browser.ask_for("/").status_code == 200
    assert client(blank, secret).ask_for("/").status_code == 401  # a session is no API token
    next_week = replace(blank, clock=lambda: blank.clock() + timedelta(days=8))
    assert accounts.holder(next_week, secret, "session") is None
    browser.http.post("/sign-out")
    assert accounts.holder(blank, secret, "session") is None
    sign_in(browser.http)
    accounts.set_password(blank, "ada", "another long password")
    assert browser.ask_for("/").status_code == 401


def test_secrets_are_stored_only_as_hashes(blank):
    accounts.add_user(blank, "ada", "admin", PASSWORD)
    secrets = PASSWORD, accounts.issue_token(blank, "ada"), accounts.start_session(blank, "ada")
    assert not any(secret in str(contents(blank)) for secret in secrets)


def test_behind_tls_the_cookie_is_secure_and_the_public_origin_is_ours(blank):
    accounts.add_user(blank, "ada", "admin", PASSWORD)
    http = create_app(blank, public_url="https://wind.example").test_client()
    response = http.post(
        "/sign-in", data={"name": "ada", "password": PASSWORD}, headers={"Origin": "https://wind.example"}
    )
    cookie = response.headers["Set-Cookie"]
    assert cookie.startswith("__Host-")
    assert all(flag in cookie for flag in ("Secure", "HttpOnly", "SameSite=Lax"))
    assert "Strict-Transport-Security" in response.headers
    scripts = re.search("script-src ([^;]*)", response.headers["Content-Security-Policy"])[1]
    assert "unsafe" not in scripts


@pytest.mark.parametrize(
    "target", ["//other.example", "https://other.example", "/\\other.example", "/\t/other.example"]
)
def test_sign_in_never_leads_to_another_site(blank, client, target):
    accounts.add_user(blank, "ada", "admin", PASSWORD)
    assert sign_in(client(blank).http, next=target).location == "/"


def test_guessing_is_slowed_even_for_the_right_password(blank, client):
    accounts.add_user(blank, "ada", "admin", PASSWORD)
    http = client(blank).http
    assert [sign_in(http, password="wrong").status_code for _ in range(5)] == [401] * 5
    response = sign_in(http)
    assert response.status_code == 429
    assert int(response.headers["Retry-After"]) >= 1


def test_each_wait_is_twice_the_last_and_ends():
    now, waits = [0.0], []
    throttle = Throttle(lambda: now[0])
    for _ in range(16):
        if wait := throttle.attempt("ada", "here"):
            waits.append(wait)
            now[0] += wait
            assert throttle.attempt("ada", "here") == 0
    assert waits == [2, 4, 8, 16, 32, 64, 128, 256, 512, 900, 900]
    assert throttle.attempt("bo", "elsewhere") == 0


def test_users_and_tokens_from_the_command_line(demo, windmon, client, monkeypatch):
    def users(*arguments):
        monkeypatch.setattr("sys.stdin", io.StringIO(f"{PASSWORD}\n"))
        return windmon("--home", demo.home, "users", *arguments)

    assert users("add", "ada").status == users("add", "vera", "--farm", OWN).status == 0
    assert users("list", "--format", "json").json["users"] == [
        {"name": "ada", "role": "admin", "farms": []},
        {"name": "vera", "role": "viewer", "farms": [OWN]},
    ]
    assert 'Did you mean "healthy"' in users("add", "bo", "--farm", "helthy").err
    assert "already" in users("add", "ADA").err
    assert "only admin" in users("remove", "ada").err
    vera = client(demo, users("token", "vera", "--label", "fund model").out.strip())
    assert "Nothing here" in vera.page(f"/farm?farm={OTHER}")
    users("change", "vera", "--farm", OTHER)
    assert "Over-estimated" in vera.page(f"/farm?farm={OTHER}")
    (token,) = users("tokens", "--format", "json").json["tokens"]
    users("revoke", token["id"])
    assert vera.ask_for("/").status_code == 401
    assert "API token 1 revoked" in client(demo, accounts.issue_token(demo, "ada")).page("/users")
