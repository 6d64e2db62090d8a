"""Lost energy on real farms: stretches of their records are hidden or capped, so that the true cost is known."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from benchmarks._turbine_farms import RealFarm, Span, haute_borne, kelmarsh, seconds
from benchmarks.measuring import Figure, print_figures
from monitor.scada.log import Log
from monitor.workflows.scada.availability import availability

FIRST_DAY = 5


def measure() -> list[Figure]:
    figures = []
    for name, farm, methods in (
        ("La Haute Borne", haute_borne(), ("wind", "neighbours", "weather")),
        ("Kelmarsh", kelmarsh(), ("neighbours", "weather")),
    ):
        for method in methods:
            for days in (1, 12):
                work = f"{name}: {days} hidden day{'s' * (days > 1)}, by {method}"
                figures.append(Figure(work, _summary(list(_trials(farm, method, days)))))
    figures.append(
        Figure("La Haute Borne: the whole farm stopped for 12 days", _summary(list(_trials(haute_borne(), "all", 12))))
    )
    figures.append(Figure("La Haute Borne: a month's cap at 900 kW", _summary(list(_trials(haute_borne(), "cap", 0)))))
    blind = haute_borne().planted(haute_borne().records, [("2014", "2016")], lambda _: np.nan, "speed_ms")
    figures.append(Figure("The same cap, with no wind recorded", _summary(list(_trials(blind, "cap", 0)))))
    return figures


def _trials(farm: RealFarm, kind: str, days: int) -> Iterator[tuple[float, float, bool]]:
    """The true cost, the cost found, and whether the interval holds. Every month is tried, in three turns."""
    before, names = farm.analysed(), list(farm.records)
    months = [month for month in before.months if month not in ("2018-10", "2018-11")]  # the real outage
    for turn in range(3):
        spans, changed = {month: _span(month, days) for month in months[turn::3]}, farm
        for number, span in enumerate(spans.values()):
            changed = _with_fault(
                changed, kind, names if kind in ("weather", "all") else [names[number % len(names)]], span
            )
        after = changed.analysed()
        for month, span in spans.items():
            true, old, new = (
                farm.mwh(span) - changed.mwh(span),
                *(availability(each, month, month) for each in (before, after)),
            )
            if true > 1:
                yield true, new.lost_mwh - old.lost_mwh, new.low_mwh <= true + old.lost_mwh <= new.high_mwh


def _span(month: str, days: int) -> Span:
    start = np.datetime64(month, "D") + FIRST_DAY - 1
    return (str(start), str(start + days)) if days else (month, str(np.datetime64(month) + 1))


def _with_fault(farm: RealFarm, kind: str, turbines: list[str], span: Span) -> RealFarm:
    if kind == "cap":
        return farm.planted(turbines, [span], lambda kw: np.minimum(kw, 900))
    if kind in ("neighbours", "weather"):
        farm = farm.planted(turbines, [span], lambda _: np.nan, "speed_ms")
    if kind != "weather":
        return farm.planted(turbines, [span], lambda _: 0)
    # With the grid down there are no records, and only the log says that the turbines stood.
    stop = Log(*(np.array([each]) for each in (*map(seconds, span), False, "1", "", "fault", True, True, False)))
    logs = {name: Log.joined([*filter(None, [farm.logs.get(name)]), stop]) for name in turbines}
    return replace(farm.planted(turbines, [span], lambda _: np.nan), logs=logs)


def _summary(trials: list[tuple[float, float, bool]]) -> str:
    true, found, holds = np.array(trials).T
    errors = np.abs(found / true - 1)
    return (
        f"{len(true)} cases: sum {found.sum() / true.sum() - 1:+.1%}, median error {np.median(errors):.1%}, "
        f"worst {errors.max():.0%}; the interval holds in {int(holds.sum())}"
    )


if __name__ == "__main__":
    print_figures(measure())
