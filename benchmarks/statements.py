"""A year's statement for 100 real Brazilian plants."""

import json
import subprocess
import tempfile
from pathlib import Path
from typing import Any

import pandas as pd
import tomli_w

from benchmarks.measuring import DATA, WINDMON, Figure, print_figures, process_cost

PLANTS = 100
PRICE = 200  # BRL per MWh; made up, as the data hold no prices


def write_portfolio(folder: Path, data: Path = DATA) -> Path:
    """The first plants that have a certified expectation, each with the wind at its own place."""
    units = pd.read_csv(data / "brazil" / "units.csv", index_col="unit").dropna(subset="expected_mwh")
    monthly = pd.read_csv(data / "brazil" / "monthly.csv.gz", index_col=["unit", "month"]).production_mwh
    wind = pd.read_csv(data / "brazil" / "wind.csv.gz", index_col=["unit", "month"]).speed_ms.rename("wind_speed_ms")
    tables: dict[str, dict[str, Any]] = {"stations": {}, "indices": {}, "farms": {}}
    for name, unit in units.head(PLANTS).to_dict("index").items():
        wind.loc[str(name)].loc["2001":].to_csv(folder / f"wind-{name}.csv")
        monthly.loc[str(name)].to_csv(folder / f"{name}.csv")
        tables["stations"][str(name)] = {"height_m": 100, "files": [f"wind-{name}.csv"]}
        tables["indices"][str(name)] = {"stations": [name]}
        tables["farms"][str(name)] = {
            **{key: unit[key] for key in ("latitude", "longitude", "commissioned")},
            "index": name,
            "files": [f"{name}.csv"],
            "groups": {"cluster": unit["cluster"]},
            "expected": {"mwh": unit["expected_mwh"]},
            "finance": {"price_per_mwh": PRICE, "currency": "BRL"},
            "reports": {"issue": False},
        }
    (folder / "portfolio.toml").write_text(tomli_w.dumps(tables))
    return folder / "portfolio.toml"


def measure() -> list[Figure]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        windmon: list[str | Path] = [*WINDMON, "--home", folder / "home"]
        process_cost([*windmon, "apply", write_portfolio(folder)], repeats=1)
        costs = {"The run before it, which imports and assesses them": process_cost([*windmon, "run"], repeats=1)}
        show = [*windmon, "show", "statement", "--period", "2020", "--format", "json"]
        costs["As JSON"] = process_cost(show)
        made = json.loads(subprocess.run(show, check=True, capture_output=True).stdout)
        for ending in ("pdf", "html", "xlsx"):
            report = [*windmon, "report", "--period", "2020", "--out"]
            costs[f"As .{ending}"] = process_cost([*report, folder / f"statement.{ending}"])
    rows = pd.read_csv(DATA / "brazil" / "monthly.csv.gz")
    summed = rows[rows.unit.isin([each["name"] for each in made["farms"]]) & rows.month.str.startswith("2020")]
    peer = f"pandas, summing the source: {summed.production_mwh.sum():,.1f} MWh"
    return [Figure(f"Metered by {len(made['farms'])} plants in 2020", f"{made['metered_mwh']:,.1f} MWh", peer=peer)] + [
        Figure(
            f"The statement of 2020 for {PLANTS} Brazilian plants. {work}",
            f"{cost.cpu_seconds:.1f} CPU s, {cost.peak_mb:.0f} MB",
            "under 10 s" * work.startswith("As"),
        )
        for work, cost in costs.items()
    ]


if __name__ == "__main__":
    print_figures(measure())
