"""Present values, rates of return and loan payments. Flows are a year apart, and the first is today's."""

import numpy as np

from monitor.arrays import FloatArray


def net_present_value(rate: float, flows: FloatArray) -> FloatArray:
    """The flows discounted to the first. Their first axis counts the years."""
    return np.asarray((1 + rate) ** -np.arange(len(flows), dtype=float) @ flows)


def internal_rate_of_return(flows: FloatArray) -> float | None:
    """The rate at which the present value is zero; of several, the one nearest zero. None if there is none."""
    roots = np.roots(flows[::-1])
    discount = roots.real[(np.abs(roots.imag) < 1e-9) & (roots.real > 0)]
    return min((1 / discount - 1).tolist(), key=abs) if len(discount) else None


def annuity_payment(amount: float, rate: float, years: int) -> float:
    """The equal payment, at each year's end, that clears a loan and its interest."""
    return amount / float(((1 + rate) ** -np.arange(1.0, years + 1)).sum())


def reserve_needed(cash: FloatArray) -> FloatArray:
    """The deepest hole that a run of years digs, when good years refill the reserve and the rest is paid out."""
    hole, deepest = np.zeros(cash.shape[1:]), np.zeros(cash.shape[1:])
    for year in cash:
        hole = np.maximum(hole - year, 0)
        deepest = np.maximum(deepest, hole)
    return deepest
