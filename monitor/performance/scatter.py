"""How sure a goodness is, judged by the scatter of the months that made it."""

import numpy as np

from monitor.arrays import FloatArray

CONFIDENCE = 0.9


def ratio_interval(mwh: FloatArray, due_mwh: FloatArray) -> tuple[float, float] | None:
    """The 90 % interval of sum(mwh) / sum(due_mwh), by the variance of a ratio estimator and Student's t.

    Months that lack either figure are left out. An error of the index that lasts through all months is not in it.
    """
    from scipy.special import stdtrit

    both = np.isfinite(mwh) & np.isfinite(due_mwh)
    made, due, count = mwh[both], due_mwh[both], int(both.sum())
    if count < 3 or due.sum() <= 0:
        return None
    ratio = made.sum() / due.sum()
    error = np.sqrt(count / (count - 1) * np.square(made - ratio * due).sum()) / due.sum()
    margin = stdtrit(count - 1, (1 + CONFIDENCE) / 2) * error
    return float(ratio - margin), float(ratio + margin)
