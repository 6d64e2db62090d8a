"""A simulated site under a clock that the test sets. Each farm makes exactly 10 MWh per point of its index."""

import json
import os
from dataclasses import replace
from datetime import UTC, datetime
from itertools import count

import numpy as np
import tomli_w

from jobs.outlets import outlets_for
from monitor.months import month_range
from monitor.plain import to_plain
from monitor.workflows.farms.farms import farm_result, portfolio_result
from monitor.workflows.intake.defining import apply_file
from monitor.workflows.operation.run import run
from monitor.workflows.operation.watch import alert_history
from monitor.workflows.reports.archive import issued_reports, report_files
from monitor.workflows.runs.progress import silent
from monitor.workflows.workspace.workspace import open_workspace

LONG = bool(os.environ.get("WINDMON_LONG_TESTS"))
OWNER, OPERATOR = "owner@example.org", "operator@example.org"

_MONTHS = month_range("2005-01", "2024-12").astype(str).tolist()
_WINDS = 100 + 25 * np.cos(np.arange(240) * np.pi / 6) + np.random.default_rng(0).normal(0, 10, 240)
INDEX = dict(zip(_MONTHS, _WINDS.round(1).tolist(), strict=True))


def months(first, last=None):
    return month_range(first, last or first).astype(str).tolist()


def as_json(report, ending):
    """A quick renderer whose output a test can read."""
    return json.dumps(
        to_plain({"summary": report.summary, "figures": report.key_figures, "notes": report.issue})
    ).encode()


class Site:
    def __init__(self, home, mail_port, url=None, render=as_json):
        self.home, self.url, self.render = home, url, render
        self.now = datetime(2022, 1, 3, tzinfo=UTC)
        self.settings = {
            "schedule": {"inbox_settle_s": 0},
            "mail": {"host": "127.0.0.1", "port": mail_port, "security": "none", "sender": "windmon@example.org"},
            "alerts": {"recipients": [OPERATOR]},
        }
        self.portfolio = {"indices": {"region": {"method": "published", "reference": [2005, 2020]}}, "farms": {}}
        self._drops = count()

    def set_up(self, farms=("polder",), **keys):
        for name in farms:
            usual = {"index": "region", "expected": {"mwh": 12_000}, "reports": {"recipients": [OWNER]}}
            self.portfolio["farms"][name] = usual | keys
        self.apply()
        self.drop_index("2005-01", "2021-12")
        for name in farms:
            self.drop_production("2020-01", "2021-12", farm=name)
        return self

    def apply(self):
        self.home.mkdir(parents=True, exist_ok=True)
        (self.home / "settings.toml").write_text(tomli_w.dumps(self.settings))
        (self.home / "portfolio.toml").write_text(tomli_w.dumps(self.portfolio))
        with self.open() as workspace:
            apply_file(workspace, self.home / "portfolio.toml")

    def open(self):
        return open_workspace(self.home, self.url, lambda: self.now)

    def drop(self, name, text):
        path = self.home / "inbox" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
        order = 1_600_000_000 + next(self._drops)
        os.utime(path, (order, order))
        return path

    def drop_index(self, first, last=None):
        rows = "".join(f"{month},{INDEX[month]}\n" for month in months(first, last))
        return self.drop(f"region/{first}.csv", f"month,index\n{rows}")

    def drop_production(self, first, last=None, share=1.0, farm="polder"):
        rows = "".join(f"{month},{10 * share * INDEX[month]:.4f}\n" for month in months(first, last))
        return self.drop(f"{farm}/{first}.csv", f"month,production_mwh\n{rows}")

    def drop_month(self, first, last=None):
        self.drop_index(first, last)
        for farm in self.portfolio["farms"]:
            self.drop_production(first, last, farm=farm)

    def run(self, day=None, progress=silent, **options):
        self.now = datetime.fromisoformat(day).replace(tzinfo=UTC) if day else self.now
        with self.open() as workspace, outlets_for(workspace.settings) as outlets:
            return run(workspace, progress, replace(outlets, render=self.render or outlets.render), **options)

    def issued(self, name="polder"):
        with self.open() as workspace:
            return [(each.month, each.issue) for each in issued_reports(workspace)[::-1] if each.name == name]

    def report(self, file_name, farm="polder"):
        return json.loads((self.home / "reports" / "farms" / farm / file_name).read_text())

    def outcome(self):
        """All that a user would compare: results, reports, alerts and where the files lie."""
        with self.open() as workspace:
            farms = {
                each.name: to_plain(farm_result(workspace, each.name)) for each in portfolio_result(workspace).farms
            }
            reports = {
                file.file_name: file.data
                for each in issued_reports(workspace)
                for file in report_files(workspace, each)
            }
            alerts = sorted((each.kind, each.name, each.cleared_at is None) for each in alert_history(workspace))
        for farm in farms.values():
            del farm["provenance"]["last_change"]  # a row's number, which follows the order of work
        copies = {path.name: path.read_bytes() for path in (self.home / "reports").rglob("*") if path.is_file()}
        inbox = sorted(str(path.relative_to(self.home)) for path in (self.home / "inbox").rglob("*") if path.is_file())
        return {"farms": farms, "reports": reports, "copies": copies, "alerts": alerts, "inbox": inbox}
