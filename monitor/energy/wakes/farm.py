"""A farm's power in every record, with wakes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING

import numpy as np

from monitor.arrays import FloatArray, IntArray
from monitor.energy.turbines import Turbines
from monitor.physics.power_curve import PowerCurve
from monitor.physics.rotor import swept_area_m2

if TYPE_CHECKING:
    from monitor.energy.wakes.kernel import Curves

# Records of one direction share their geometry. Records with more directions than this are rounded to the step.
MAX_DIRECTIONS = 720
DIRECTION_STEP_DEG = 0.5
_BATCH = 128  # records solved at once: few enough to stay in the processor's cache
_LANES = 8  # batches are padded to whole vectors


@dataclass(frozen=True)
class Wake:
    """A wake model and its settings."""

    model: str
    decay: float = 0.07
    turbulence: float = 0.1
    loss: float = 0.0  # of the constant model


@dataclass(frozen=True)
class FarmPower:
    """What a farm makes with wakes."""

    power_kw: FloatArray  # the farm's, in each record
    turbine_mwh: FloatArray  # each turbine's, over all records


def waked_power(
    groups: Sequence[Turbines],
    speed_ms: Sequence[FloatArray],
    density: Sequence[FloatArray | None],
    direction_deg: FloatArray,
    hours: FloatArray,
    wake: Wake,
) -> FarmPower:
    """Solves the farm for each record. Speed and density are given at the hub of each group, and hold no NaN."""
    # A model is the module of its name. It loads the compiler, so it is imported only when used.
    model = import_module(f"{__package__}.{wake.model.replace('-', '_')}")
    setting = float(getattr(wake, model.SETTING))
    curves = _segments(groups)
    table, free_ms, running = _inflow(groups, speed_ms, density)
    group = np.repeat(np.arange(len(groups)), [each.count for each in groups])
    east, north = np.concatenate([each.positions_m for each in groups if each.positions_m is not None]).T
    sizes = np.array([(each.hub_height_m, each.rotor_m) for each in groups], dtype=np.float64)[group].T
    place = np.vstack([east, north, sizes])
    east, north = east - east.mean(), north - north.mean()

    power_kw, turbine_kwh = np.zeros(len(hours)), np.zeros(len(group))
    for angle, records in _by_direction(direction_deg, running):
        sine, cosine = np.sin(angle), np.cos(angle)
        place[0], place[1] = -east * sine - north * cosine, east * cosine - north * sine
        order = place[0].argsort(kind="stable")
        ordered = place.take(order, axis=1), group[order]
        for start in range(0, len(records), _BATCH):
            batch = records[start : start + _BATCH]
            padded = batch.take(np.arange(len(batch) + -len(batch) % _LANES), mode="clip")
            inflow = table.take(padded, axis=1), free_ms.take(padded, axis=1)
            power = model.solve(*ordered, curves, *inflow, setting)[:, : len(batch)]
            power_kw[batch] = power.sum(axis=0)
            turbine_kwh[order] += power @ hours[batch]
    return FarmPower(power_kw, turbine_kwh / 1000)


def _inflow(
    groups: Sequence[Turbines], speed_ms: Sequence[FloatArray], density: Sequence[FloatArray | None]
) -> tuple[IntArray, FloatArray, IntArray]:
    """Each group's curve number and corrected speed in each record, and the records in which any turbine runs."""
    tables, speeds, first = [], [], 0
    running = np.zeros(len(speed_ms[0]), dtype=np.bool_)
    for group, speed, air in zip(groups, speed_ms, density, strict=True):
        table, corrected = group.corrected(speed, air)
        running |= group.power_at(table, corrected) > 0
        tables.append(first + table)
        speeds.append(corrected)
        first += len(group.curves)
    return np.array(tables), np.array(speeds), np.flatnonzero(running)


def _by_direction(direction_deg: FloatArray, records: IntArray) -> Iterator[tuple[float, IntArray]]:
    """Each direction in radians, with its records."""
    direction = direction_deg[records] % 360
    if len(np.unique(direction)) > MAX_DIRECTIONS:
        direction = np.round(direction / DIRECTION_STEP_DEG) * DIRECTION_STEP_DEG % 360
    order = direction.argsort(kind="stable")
    angles, starts = np.unique(direction[order], return_index=True)
    return zip(np.radians(angles).tolist(), np.split(records[order], starts[1:]), strict=False)


def _segments(groups: Sequence[Turbines]) -> "Curves":
    from monitor.energy.wakes.kernel import LOOKUP_STEP_MS, Curves

    curves = [(curve, group.rotor_m or 0.0) for group in groups for curve in group.curves]
    steps = np.arange(0, max(curve.speed_ms[-1] for curve, _ in curves) + 1, LOOKUP_STEP_MS)
    segments = np.zeros((len(curves), max(len(curve.speed_ms) for curve, _ in curves) + 1, 5))
    segments[:, :, 0] = np.finfo(np.float64).max
    for number, (curve, _) in enumerate(curves):
        segments[number, : len(curve.speed_ms)] = _straight_pieces(curve)
    return Curves(
        segments,
        np.array([np.searchsorted(ends, steps) for ends in segments[:, :, 0]]),
        np.array([0.0 if c.thrust is not None else 2000 / (c.density * swept_area_m2(rotor)) for c, rotor in curves]),
    )


def _straight_pieces(curve: PowerCurve) -> FloatArray:
    """A row for the standstill below the curve's first speed, then one for each stretch between its points."""
    speed = curve.speed_ms
    pieces = np.zeros((len(speed), 5))
    pieces[:, 0] = speed
    pieces[0, 0] = np.nextafter(speed[0], -1)
    for column, values in ((1, curve.power_kw), (3, curve.thrust)):
        if values is not None:
            slope = np.diff(values) / np.diff(speed)
            pieces[1:, column], pieces[1:, column + 1] = values[:-1] - slope * speed[:-1], slope
    return pieces
