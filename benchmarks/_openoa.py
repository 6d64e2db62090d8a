"""OpenOA's Monte Carlo estimate for La Haute Borne, as JSON. Run it with a Python that has openoa 3.2."""

import json
import shutil
import tempfile
import time
from pathlib import Path

import numpy as np
from examples import project_ENGIE
from openoa.analysis import MonteCarloAEP

SIMULATIONS = 5000


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        data = Path(shutil.copytree(Path(project_ENGIE.__file__).parent / "data", Path(folder) / "data"))
        plant = project_ENGIE.prepare(data / "la_haute_borne")
    # Without year-to-year variability its interval is for the long-term mean, as ours is.
    analysis = MonteCarloAEP(plant, reanalysis_products=["era5", "merra2"], apply_iav=False)
    start = time.process_time()
    analysis.run(num_sim=SIMULATIONS)
    seconds = time.process_time() - start
    low, middle, high = (1000 * np.percentile(analysis.results["aep_GWh"], [5, 50, 95])).tolist()
    print(json.dumps({"cpu_seconds": seconds, "mwh": middle, "low_mwh": low, "high_mwh": high}))


if __name__ == "__main__":
    main()
