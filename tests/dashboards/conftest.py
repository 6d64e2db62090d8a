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

import pytest

from dashboards.app import create_app
from jobs.scheduler import running_scheduler
from jobs.service import listening, port_of
from monitor.workflows.demo.build import build_demo, open_demo_workspace
from monitor.workflows.operation import accounts
from monitor.workflows.workspace.workspace import open_workspace

CHROMIUM_FLAGS = [
    "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
    "--disable-component-update", "--disable-sync",
]  # fmt: skip
SETTLED = """() => document.documentElement.dataset.drawn === location.pathname + location.search
    && !('loading' in document.documentElement.dataset)
    && [...document.querySelectorAll('.chart')].every(chart => chart.querySelector('.main-svg'))"""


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


class Tab:
    """A browser's tab on a served workspace. `page` is Playwright's."""

    def __init__(self, page, origin):
        self.page, self.origin, self.problems, self.tolerated = page, origin, [], []
        page.on("console", lambda message: message.type == "error" and self.problems.append(message.text))
        page.on("pageerror", lambda error: self.problems.append(str(error)))
        page.route(re.compile(f"^(?!{re.escape(origin)}/)"), self._refuse)

    def open(self, href):
        """Shows a page: by loading it the first time, and from then on as a link does."""
        if self.page.evaluate("() => Boolean(window.windmon)"):
            self.page.evaluate("href => windmon.go(href)", href)
        else:
            self.page.goto(self.origin + href)
        return self.settled()

    def settled(self):
        """Waits until the page at the address is drawn, with its charts."""
        deadline = time.monotonic() + 60
        while not self.page.evaluate(SETTLED):  # wait_for_function needs eval, which the content policy forbids
            assert time.monotonic() < deadline, self.problems
            self.page.wait_for_timeout(50)
        return self.page

    def _refuse(self, route):
        self.problems.append(f"a request left for {urlsplit(route.request.url).netloc}")
        route.abort()


@pytest.fixture
def browse(browser):
    """browse(workspace) serves it and gives a Tab. A console error or an outside request fails the test."""
    tabs = []
    with ExitStack() as stack:

        def start(workspace, scheduler=False):
            server = listening(workspace, "127.0.0.1", 0)
            thread = threading.Thread(target=server.run, daemon=True)
            thread.start()
            stack.callback(_stop, server, thread)
            if scheduler:
                stack.enter_context(running_scheduler(workspace))
            context = stack.enter_context(browser.new_context(viewport={"width": 1360, "height": 900}))
            context.set_default_timeout(60_000)
            tabs.append(Tab(context.new_page(), f"http://127.0.0.1:{port_of(server)}"))
            return tabs[-1]

        yield start
        problems = [each for tab in tabs for each in tab.problems if not any(ok in each for ok in tab.tolerated)]
    assert not problems


def _stop(server, thread):
    from waitress.wasyncore import close_all

    server.task_dispatcher.shutdown()
    server.trigger.pull_trigger(lambda: close_all(server._map))
    thread.join(5)
