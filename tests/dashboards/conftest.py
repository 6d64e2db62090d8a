"""What tests of pages and routes share: a workspace of simulated farms, a client, and Chromium."""

import csv
import json
import os
import re
import shutil
import threading
import time
from contextlib import ExitStack
from urllib.parse import urlsplit

import flask
import pytest

from dashboards.app import create_app
from jobs.scheduler import running_scheduler
from jobs.service import listening, port_of
from monitor.workflows.demo.build import build_demo, open_demo_workspace
from monitor.workflows.operation import accounts
from monitor.workflows.workspace.served import ServedWorkspace
from monitor.workflows.workspace.workspace import open_workspace

CHROMIUM_FLAGS = [
    "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
    "--disable-component-update", "--disable-sync",
]  # fmt: skip
SETTLED = """() => document.documentElement.dataset.drawn === location.pathname + location.search
    && !('loading' in document.documentElement.dataset)
    && [...document.querySelectorAll('.chart')].every(chart => chart.querySelector('.main-svg'))
    && [...document.querySelectorAll('.chart .main-svg')].filter(svg => svg.checkVisibility())
        .every(svg => svg.getBoundingClientRect().width <= svg.closest('.chart').clientWidth + 1)"""

UNFOLD = """element => {
    for (let at = element; at; at = at.parentElement) if (at.tagName === 'DETAILS') at.open = true;
    return element.type;
}"""
BEFORE_SENDING = """() => {
    const [go, marks] = [(window.plainGo ??= windmon.go), document.documentElement.dataset];
    delete marks.sent;
    windmon.go = (...to) => { go(...to); marks.sent = ''; };
    window.confirm = () => true;
}"""
PASSWORD = "four calm winter nights"


@pytest.fixture(autouse=True)
def _quick_hashes(monkeypatch):
    monkeypatch.setattr(accounts, "PASSWORD_METHOD", "scrypt:1024:8:1")


@pytest.fixture(scope="session")
def demo_home(tmp_path_factory):
    home = tmp_path_factory.mktemp("demo")
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("WINDMON_DATABASE_URL", raising=False)
        with open_demo_workspace(home) as workspace:
            build_demo(workspace)
    return home


@pytest.fixture
def demo(demo_home, tmp_path):
    """The demo's workspace, as a copy that the test may change."""
    with open_workspace(shutil.copytree(demo_home, tmp_path / "demo")) as workspace:
        yield workspace


@pytest.fixture
def blank(tmp_path):
    """An empty workspace."""
    with open_workspace(tmp_path / "blank") as workspace:
        yield workspace


class Client:
    """Asks as the browser's scripts do, without a browser. `http` is Flask's test client."""

    def __init__(self, app, token=None):
        self.http = app.test_client()
        if token:
            self.http.environ_base["HTTP_AUTHORIZATION"] = f"Bearer {token}"

    def ask_for(self, href, **more):
        body = {
            "output": "shell.children",
            "outputs": {"id": "shell", "property": "children"},
            "inputs": [{"id": "address", "property": "shown", "value": {"href": href}}],
            "changedPropIds": ["address.shown"],
        }
        return self.http.post("/_dash-update-component", json=body, **more)

    def page(self, href):
        """The page as JSON text."""
        response = self.ask_for(href)
        assert response.status_code == 200, response.text
        text = json.dumps(response.json, ensure_ascii=False)
        assert "This page failed" not in text, href
        return text

    def table(self, href, name):
        """A table's rows, through its download."""
        response = self.http.get("/download.csv", query_string={"page": href, "table": name})
        assert response.status_code == 200, response.text
        return list(csv.DictReader(response.data.decode("utf-8-sig").splitlines()))

    def act(self, action, /, **fields):
        """Sends a form, and waits for {"done": ...} or {"refused": ...}. A file is (stream, name)."""
        response = self.http.post(f"/actions/{action}", data=fields)
        assert response.status_code == 200, response.text
        reply = response.json
        while "ticket" in reply:
            reply = self.http.get(f"/work/{reply['ticket']}").json
        assert "fault" not in reply
        return reply


@pytest.fixture
def client():
    """client(workspace, token=None, **options of create_app)."""
    return lambda workspace, token=None, **options: Client(create_app(workspace, **options), token)


@pytest.fixture(scope="session")
def chromium():
    path = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if path is None:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("Chromium is not installed")
    return path


@pytest.fixture(scope="module")
def browser(chromium):
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        running = playwright.chromium.launch(executable_path=chromium, args=CHROMIUM_FLAGS)
        yield running
        running.close()


class Served:
    """A workspace served on loopback. `done` holds each form that a browser posted and that was not refused."""

    def __init__(self, workspace, scheduler):
        self.workspace, self.scheduler, self.port, self.done, self._posted = workspace, scheduler, 0, set(), {}
        self._running, self._opened = ExitStack(), ExitStack()
        self._start()

    def restart(self):
        self.stop()
        self.workspace = self._opened.enter_context(open_workspace(self.workspace.home, clock=self.workspace.clock))
        self._start()

    def stop(self):
        self._running.close()
        self._opened.close()

    def _start(self):
        self.shared = ServedWorkspace(self.workspace)
        server = listening(self.shared, "127.0.0.1", self.port)
        server.application.after_request(self._note)
        self.port, thread = port_of(server), threading.Thread(target=server.run, daemon=True)
        thread.start()
        self._running.callback(_stop, server, thread)
        if self.scheduler:
            self._running.enter_context(running_scheduler(self.shared))

    def _note(self, response):
        kind, _, name = flask.request.path[1:].partition("/")
        if flask.request.headers.get("Sec-Fetch-Site") != "same-origin":  # not sent by a page
            return response
        if flask.request.method == "POST" and response.status_code == 303:
            self.done.add(kind)
        elif kind in ("actions", "work") and response.status_code == 200:
            names = self._posted.get(name) or {name, *(f"{name}:{value}" for value in flask.request.form.values())}
            self._posted[response.json.get("ticket")] = names
            self.done |= names if "done" in response.json else set()
        return response


class Tab:
    """A browser's tab on a served workspace. `page` is Playwright's."""

    def __init__(self, page, served):
        self.page, self.served, self.problems, self.tolerated = page, served, [], []
        self.origin = f"http://127.0.0.1:{served.port}"
        page.on("console", lambda message: message.type == "error" and self.problems.append(message.text))
        page.on("pageerror", lambda error: self.problems.append(str(error)))
        page.route(re.compile(f"^(?!{re.escape(self.origin)}/)"), self._refuse)

    @property
    def workspace(self):
        """The one that is being served: another object after a restart."""
        return self.served.workspace

    def restart(self):
        """Stops the server, and starts it on the same port with only what was stored. Call `open` next."""
        self.page.goto("about:blank")
        self.served.restart()
        return self.workspace

    def sign_in(self, name, password=PASSWORD):
        self.page.goto(f"{self.origin}/sign-in?next=/account")
        self.page.get_by_label("Name").fill(name)
        self.page.get_by_label("Password").fill(password)
        self.page.get_by_role("button", name="Sign in").click()
        self.page.wait_for_url("**/account")
        return self.settled()

    def submit(self, button, fields=None, within=None, refused=False):
        """Fills in the form that has this button, sends it, and gives what the page then says.

        Fields go by their label, less its unit. A value is text, an option, a bool for a box, or a file.
        A question is answered with yes. `within` is a locator, for a button that a page has twice.
        """
        press = self.page.get_by_role("button", name=button, exact=True, include_hidden=True)
        form = (within or self.page).locator("form", has=press)
        for label, value in (fields or {}).items():
            exact = re.compile(rf"^{re.escape(label)}( \(.*\))?$".replace("/", r"\/"))
            _fill(form.get_by_label(exact), value)
        form.evaluate(UNFOLD)
        self.page.evaluate(BEFORE_SENDING)
        with self.page.expect_response(_is_outcome) as outcome:
            form.locator(press).click()
        reply = outcome.value.json()
        assert ("refused" in reply) == refused, reply
        if refused:
            return form.get_by_role("alert").inner_text()
        self.page.locator("html[data-sent]").wait_for(state="attached")
        self.settled()
        return reply["done"]["message"]

    def open(self, href):
        """Shows a page: by loading it the first time, and from then on as a link does."""
        if self.page.evaluate("() => Boolean(window.windmon)"):
            self.page.evaluate("href => windmon.go(href)", href)
        else:
            self.page.goto(self.origin + href)
        return self.settled()

    def settled(self):
        """Waits until the page at the address is drawn, and its charts fit: they follow a narrowed window late."""
        deadline = time.monotonic() + 60
        while not self.page.evaluate(SETTLED):  # wait_for_function needs eval, which the content policy forbids
            assert time.monotonic() < deadline, self.problems
            self.page.wait_for_timeout(50)
        return self.page

    def _refuse(self, route):
        self.problems.append(f"a request left for {urlsplit(route.request.url).netloc}")
        route.abort()


def _fill(field, value):
    kind = field.evaluate(UNFOLD)
    if kind == "file":
        field.set_input_files(value)
    elif kind == "checkbox":
        field.set_checked(value)
    elif kind == "select-one":
        field.select_option(value)
    else:
        field.fill(str(value))


def _is_outcome(response):
    asked = urlsplit(response.url).path.startswith(("/actions/", "/work/"))
    return asked and "ticket" not in response.json()


@pytest.fixture
def browse(browser, request):
    """browse(workspace) serves it and gives a Tab; browse(tab) gives another person's browser on the same server.

    A console error or an outside request fails the test. So does an action in its mark `submits` that no page posted,
    or that was only refused. "upload:met" stands for the action "upload" with "met" among its values.
    """
    tabs = []
    with ExitStack() as stack:

        def start(what, scheduler=False, locale="en-US"):
            served = what.served if isinstance(what, Tab) else Served(what, scheduler)
            stack.callback(served.stop)
            context = stack.enter_context(browser.new_context(viewport={"width": 1360, "height": 900}, locale=locale))
            context.set_default_timeout(60_000)
            tabs.append(Tab(context.new_page(), served))
            return tabs[-1]

        yield start
        problems = [each for tab in tabs for each in tab.problems if not any(ok in each for ok in tab.tolerated)]
    assert not problems
    declared = {name for mark in request.node.iter_markers("submits") for name in mark.args}
    assert not declared.difference(*(tab.served.done for tab in tabs)), "declared, and not done in the browser"


@pytest.fixture
def office(browse, blank):
    """office(scheduler=False) gives a Tab on an empty workspace with sign-in on, as its admin "ada"."""

    def start(scheduler=False, locale="en-US"):
        accounts.add_user(blank, "ada", "admin", PASSWORD)
        tab = browse(blank, scheduler, locale)
        tab.sign_in("ada")
        return tab

    return start


def _stop(server, thread):
    from waitress.wasyncore import close_all

    server.task_dispatcher.shutdown()
    server.trigger.pull_trigger(lambda: close_all(server._map))
    thread.join(5)
