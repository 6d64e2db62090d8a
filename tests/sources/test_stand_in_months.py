"""NASA POWER's newest months come from another model. Here that one puts the index 11 % too high."""

from datetime import date, timedelta

import numpy as np
import pytest

from monitor.workflows.attention.farm_checks import check_farm
from monitor.workflows.farms.farms import farm_result
from monitor.workflows.indices.indices import index_result
from monitor.workflows.intake.defining import apply_file
from monitor.workflows.intake.fetch import fetch_all
from monitor.workflows.intake.importing import import_files
from monitor.workflows.workspace.workspace import open_workspace

PORTFOLIO = """
[stations.site]
source = "nasa-power"
latitude = 52
longitude = 10
[indices.wind]
stations = ["site"]
capacity_factor = 0.3
reference = [2022, 2023]
[farms.polder]
index = "wind"
expected = { mwh = 12000 }
guarantee = { start = "2023-07", years = 1, level = 0.985, basis = "metered" }
"""


@pytest.mark.parametrize(("share", "alerts"), [(1, []), (0.9, ["goodness falling", "guarantee at risk"])])
def test_the_other_models_step_raises_no_alert_and_a_real_loss_does(world, tmp_path, share, alerts):
    (tmp_path / "home/settings.toml").write_text("[services]\nyears = 2\n[alerts]\ngoodness_drop = 0.02\n")
    (tmp_path / "portfolio.toml").write_text(PORTFOLIO)
    world.geos_days, world.geos_factor = (world.now.date() - date(2024, 1, 11)).days, 1.0
    with open_workspace(clock=lambda: world.now) as workspace:
        apply_file(workspace, tmp_path / "portfolio.toml")
        fetch_all(workspace)
        true = index_result(workspace, "wind").monthly
        made = np.where(true.months >= np.datetime64("2023-05"), share, 1) * 10 * true.values
        rows = "".join(f"{month},{mwh:.1f}\n" for month, mwh in zip(true.months, made, strict=True) if mwh > 0)
        (tmp_path / "farm.csv").write_text(f"month,production_mwh\n{rows}")
        import_files(workspace, "production", "polder", [tmp_path / "farm.csv"])

        world.geos_factor = 1.035  # this simulated wind is so steady that the index goes with its cube
        world.now += timedelta(days=1)
        fetch_all(workspace)
        february = np.array(["2024-02"], dtype="datetime64[M]")
        assert index_result(workspace, "wind").monthly.at(february) / true.at(february) == pytest.approx(1.11, abs=0.02)
        assert [each.kind for each in check_farm(workspace, "polder") if each.starts] == alerts
        result = farm_result(workspace, "polder")
    assert result.last_year.difference == pytest.approx(share * 0.967 - 1, abs=0.012)  # 3.7 months of 12, by 11 %
    assert any("put a month 11 % off" in each for each in result.warnings)
