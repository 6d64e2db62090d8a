"""The drag law against the roughness classes of a wind atlas that WAsP made."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import gamma

from monitor.terrain.drag_law import change_roughness
from monitor.terrain.sectors import sector_of

LATITUDE = 55.7


@pytest.mark.parametrize("roughness_m", [0.1, 0.4, 1.5])
def test_one_class_predicts_another(data, roughness_m):
    atlas = pd.read_csv(data / "terrain/waspdale/generalised.csv").query("height_m == 10")
    start, goal = atlas[atlas.z0_m == 0.03], atlas[atlas.z0_m == roughness_m]
    # Even quantiles of each sector's Weibull distribution, spread evenly over its 30°.
    quantile, offset = (each.ravel() for each in np.meshgrid((np.arange(400) + 0.5) / 400, np.arange(-14.9, 15, 0.2)))
    speed = np.concatenate(
        [row.weibull_a_ms * (-np.log(quantile)) ** (1 / row.weibull_k) for row in start.itertuples()]
    )
    direction = np.concatenate([centre + offset for centre in start.sector_deg])
    weight = np.repeat(start.frequency.to_numpy(), len(offset)) / len(offset)

    moved, turning = change_roughness(speed, 10, 0.03, 10, roughness_m, LATITUDE)

    wasp_mean = np.average(goal.weibull_a_ms * gamma(1 + 1 / goal.weibull_k), weights=goal.frequency)
    mean_error = np.average(moved, weights=weight) / wasp_mean - 1
    frequency_error = np.sqrt(np.mean((np.bincount(sector_of(direction + turning), weight) - goal.frequency) ** 2))
    print(f"Waspdale to {roughness_m} m: mean {mean_error:+.2%}, frequencies RMS {frequency_error:.4f}")
    assert abs(mean_error) < 0.005
    assert frequency_error < 0.002
