"""Kelmarsh's 2018 under a warranty, redone from the published files with none of the product's code."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from dashboards.reports import render
from monitor.workflows.guarantees.settle import settle
from monitor.workflows.guarantees.verify import verify
from monitor.workflows.guarantees.warranties import warranty_result
from monitor.workflows.intake.defining import apply_file
from monitor.workflows.intake.importing import import_files
from monitor.workflows.reports.claim_content import settlement_report
from monitor.workflows.workspace.workspace import open_workspace
from tests import claims
from tests.documents import assert_recalculates, recalculated
from tests.made_up import write_months

# The terms are made up. Kelmarsh was available enough to meet a usual level.
LEVEL, PRICE, ALLOWANCE = 0.999, 85.5, 30
FARM = f"""[stations.era5]\nheight_m = 100\n[indices.wind]\nstations = ["era5"]\n[farms.kelmarsh]\nindex = "wind"
[farms.kelmarsh.warranty]\nstart = "2018-01"\nyears = 1\nlevel = {LEVEL}\nprice_per_mwh = {PRICE}\n"""
# Then only what the log calls a forced outage or maintenance counts, which needs no judgement of the records.
LOGGED = 'excused = ["grid", "market", "permit", "weather", "unknown", "derating"]\n'
FAULT, SERVICE, GRID = "Forced outage", "Scheduled Maintenance", "Out of Electrical Specification"


class ByHand:
    """Each turbine's seconds of 2018, marked from the log and summed by the hour."""

    def __init__(self, folder):
        self.kw = pd.read_csv(folder / "hourly-power.csv.gz", index_col="time")
        log = pd.read_csv(folder / "status.csv.gz").query("status == 'Stop' and end >= '2018' and start < '2019'")
        for key in ("start", "end"):
            seconds = (pd.to_datetime(log[key]) - pd.Timestamp("2018", tz="UTC")).dt.total_seconds()
            log[key] = seconds.clip(0, 8760 * 3600).astype(int)
        self.fault, self.service, self.grid, self.stopped = (self.kw * 0.0 for _ in range(4))
        for unit, own in log.groupby("unit"):
            marks = np.zeros(8760 * 3600, dtype=np.int8)
            for mark, category in enumerate((None, GRID, SERVICE, FAULT), 1):  # of two at once, the later counts
                for row in (own[own.iec_category == category] if category else own).itertuples():
                    marks[row.start : row.end] = mark
            marks = marks.reshape(8760, 3600)
            self.stopped[unit] = np.count_nonzero(marks, axis=1) / 3600
            for table, mark in ((self.grid, 2), (self.service, 3), (self.fault, 4)):
                table[unit] = np.count_nonzero(marks == mark, axis=1) / 3600
        self.hours = self.stopped.where(self.kw.isna(), 1).sum()
        self.mwh = self.kw.sum() / 1000

    def time_availability(self, by_turbine=False):
        down = self.fault.sum() + (self.service.sum() - ALLOWANCE).clip(0)
        return 1 - (down / self.hours if by_turbine else down.sum() / self.hours.sum())

    def lost_mwh(self):
        """What the turbines that ran made in those hours, times each one's usual ratio to them."""
        sound = self.kw.where(self.stopped == 0)
        usual = sound.dropna().mean()
        farm = (sound / usual).mean(axis=1).interpolate()
        lacking = (pd.DataFrame(np.outer(farm, usual), farm.index, usual.index) - self.kw.fillna(0).clip(0)).clip(0)
        return (lacking * ((self.fault + self.service) / self.stopped)).sum().sum() / 1000


@pytest.fixture(scope="module")
def by_hand(data):
    return ByHand(data / "kelmarsh")


@pytest.fixture(scope="module")
def kelmarsh(data, tmp_path_factory):
    folder = tmp_path_factory.mktemp("kelmarsh")
    with open_workspace(folder / "home") as workspace:

        def under(terms):
            (folder / "farm.toml").write_text(FARM + terms)
            apply_file(workspace, folder / "farm.toml")
            return workspace

        under('kind = "time"')
        import_files(workspace, "met", "era5", [data / "kelmarsh" / "weather-era5.csv.gz"])
        import_files(workspace, "scada", "kelmarsh", [data / "kelmarsh" / "hourly-power.csv.gz"])
        import_files(workspace, "events", "kelmarsh", [data / "kelmarsh" / "status.csv.gz"])
        yield under


def year_of(workspace):
    return warranty_result(workspace, "kelmarsh").years[0]


def test_the_year_by_time_is_the_hand_calculation_and_a_tampered_file_is_caught(kelmarsh, by_hand, tmp_path):
    workspace = kelmarsh(f'kind = "time"\nservice_hours = {ALLOWANCE}\n{LOGGED}')
    done, share = settle(workspace, "kelmarsh", 1, correct=True), by_hand.time_availability()
    assert done.result["availability"] == pytest.approx(share, abs=1e-6)
    assert done.result["compensation"] == pytest.approx(by_hand.mwh.sum() * (LEVEL / share - 1) * PRICE, rel=1e-4)
    printed = claims.redone(render(settlement_report(workspace, "kelmarsh", done.id), "pdf"))
    assert float(printed["Compensation"]) == done.result["compensation"]
    assert verify(Path(done.file), done.digest).ok

    file = json.loads(Path(done.file).read_text())
    stops = file["inputs"]["months"][9]["turbines"][0]["stopped_hours"]
    stops["fault"] = stops.get("fault", 0) + stops.pop("grid")  # October's outage, laid at the contractor's door
    (tmp_path / "tampered.json").write_text(json.dumps(file))
    checked = verify(tmp_path / "tampered.json", done.digest)
    assert (checked.ok, checked.digest_matches) == (False, False)
    assert "result.compensation" in [each.figure for each in checked.mismatches]


def test_the_grid_is_excused_and_would_otherwise_cost_three_points(kelmarsh, by_hand):
    excused, counted = (year_of(kelmarsh(f'kind = "time"\n{terms}')) for terms in ("", 'excused = ["weather"]'))
    points = by_hand.grid.sum().sum() / by_hand.hours.sum()
    assert excused.availability - counted.availability == pytest.approx(points, abs=1e-4)


def test_the_year_by_energy_is_near_a_plain_estimate_from_the_neighbours(kelmarsh, by_hand):
    year, made, lost = year_of(kelmarsh(f'kind = "energy"\n{LOGGED}')), by_hand.mwh.sum(), by_hand.lost_mwh()
    assert year.metered_mwh == pytest.approx(made, abs=0.01)
    assert year.compensation == pytest.approx((LEVEL * (made + lost) - made) * PRICE, rel=0.05)


def test_each_turbine_by_itself_on_paper_and_in_libreoffice(kelmarsh, by_hand, tmp_path):
    books = []
    for kind in ("energy", "time"):
        workspace = kelmarsh(f'kind = "{kind}"\nper = "turbine"\nservice_hours = {ALLOWANCE}\n{LOGGED}')
        report = settlement_report(workspace, "kelmarsh", settle(workspace, "kelmarsh", 1, correct=True).id)
        books.append(render(report, "xlsx"))
    pdf = render(report, "pdf")
    assert float(claims.redone(pdf)["Compensation"]) == year_of(workspace).compensation
    for _, *cells in claims.tables(pdf)["The turbines"][1]:
        made, hours, stopped, service, allowed, share, _ = map(claims.figure, cells)
        assert allowed == min(service, ALLOWANCE)
        assert claims.rounds_to(1 - (stopped - allowed) / hours, cells[-2])
        assert claims.rounds_to(made * max(claims.figure(str(LEVEL)) / share - 1, 0), cells[-1])
    shares = by_hand.time_availability(by_turbine=True)
    assert [each.availability for each in year_of(workspace).turbines] == pytest.approx(list(shares), abs=3e-5)
    owed = (by_hand.mwh * (LEVEL / shares - 1).clip(0)).sum() * PRICE
    assert year_of(workspace).compensation == pytest.approx(owed, rel=1e-4)
    for book, cells in zip(books, recalculated(tmp_path, *books), strict=True):
        assert_recalculates(book, cells)


def test_a_stop_that_the_contractor_leaves_out_is_named(kelmarsh, by_hand, tmp_path):
    """A made-up statement that has every logged stop but T05's fault of January, by the grid meter."""
    down = (by_hand.fault + by_hand.service).assign(T05=lambda t: t.T05.where(~t.index.str.match("2018-01-0[34]"), 0))
    by_month = down.sum(axis=1).groupby(down.index.str[:7])
    file = write_months(
        tmp_path / "c.csv", "2018-01", production_mwh=[2000] * 12, availability=list(1 - by_month.mean() / 6)
    )
    workspace = kelmarsh(f'kind = "time"\n{LOGGED}')
    import_files(workspace, "production", "kelmarsh", [file], {"meter": "grid"})
    (difference,) = warranty_result(workspace, "kelmarsh").differences
    assert [(each.turbine, f"{each.start:%F}") for each in difference.events] == [("T05", "2018-01-03")]
