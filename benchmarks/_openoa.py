"""OpenOA's Monte Carlo estimate for La Haute Borne, as JSON. Run it with a Python that has openoa 3.2.

With the argument "steps", it changes one choice at a time towards those of docs/assessment.md.
"""

import json
import random
import shutil
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
from examples import project_ENGIE
from openoa.analysis import MonteCarloAEP

SIMULATIONS = 5000
STEP_SIMULATIONS = 1000


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        data = Path(shutil.copytree(Path(project_ENGIE.__file__).parent / "data", Path(folder) / "data"))
        plant = project_ENGIE.prepare(data / "la_haute_borne")
    if sys.argv[1:] != ["steps"]:
        print(json.dumps(_run(plant, SIMULATIONS, reanalysis_products=["era5", "merra2"])))
        return
    merra = {"reanalysis_products": ["merra2"]}
    years = {"uncertainty_windiness": (20.0, 20.0), "end_date_lt": "2018-12-31 23:00"}
    steps = {
        "as shipped": _run(plant, STEP_SIMULATIONS, reanalysis_products=["era5", "merra2"]),
        "MERRA-2 alone": _run(plant, STEP_SIMULATIONS, **merra),
        "1999-2018": _run(plant, STEP_SIMULATIONS, **merra, **years),
    }
    print(json.dumps({**steps, "meter_mwh": float(plant.meter["MMTR_SupWh"].sum()) / 1000}))


def _run(plant: Any, simulations: int, **choices: Any) -> dict[str, float]:
    random.seed(0)
    np.random.seed(0)  # noqa: NPY002
    # Without year-to-year variability its interval is for the long-term mean, as ours is.
    analysis = MonteCarloAEP(plant, apply_iav=False, **choices)
    start = time.process_time()
    analysis.run(num_sim=simulations)
    seconds = time.process_time() - start
    low, middle, high = (1000 * np.percentile(analysis.results["aep_GWh"], [5, 50, 95])).tolist()
    means = analysis.results[["avail_pct", "curt_pct", "iav"]].mean().to_dict()
    return {"cpu_seconds": seconds, "mwh": middle, "low_mwh": low, "high_mwh": high, **means}


if __name__ == "__main__":
    main()
