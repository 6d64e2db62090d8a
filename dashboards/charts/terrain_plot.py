"""A picture of a mast's maps, obstacles and corrections."""

import io
import textwrap
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib import colormaps, rc_context
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from matplotlib.ticker import MaxNLocator

from monitor.arrays import FloatArray
from monitor.errors import InputError
from monitor.terrain.ground import Grid, Ground
from monitor.terrain.obstacles import OBSTACLE_RADIUS_M, Obstacle
from monitor.terrain.sectors import SECTOR_CENTRES_DEG, SECTOR_WIDTH_DEG, WATER_ROUGHNESS_M
from monitor.terrain.survey import Surroundings
from monitor.workflows.stations.terrain import TerrainResult

FORMATS = ("png", "svg", "pdf")
_PIXELS = 400
_PANEL_INCHES = 5.2
_LINE_INCHES = 0.18
_NO_DATA, _WATER, _MAST, _GUIDE = "#d9d9d9", "#a6cee3", "#d7191c", "#333333"


def terrain_picture(result: TerrainResult, around: Surroundings, file_name: str) -> bytes:
    """A panel for each thing that is known, in the format of the file name's ending."""
    ending = file_name.rpartition(".")[2].lower()
    if ending not in FORMATS:
        raise InputError(f"{file_name}: a plot is written as PNG, SVG or PDF. End the name in .png, .svg or .pdf.")
    panels: list[Callable[[Any], None]] = []
    if around.roughness is not None:
        panels.append(partial(_roughness, around.roughness))
    if around.elevation is not None:
        panels.append(partial(_elevation, around.elevation))
    if around.obstacles:
        panels.append(partial(_obstacles, around.obstacles))
    panels.append(partial(_rose, result))
    if result.gust_years:
        panels.append(partial(_years, result))

    columns = len(panels) if len(panels) < 4 else (len(panels) + 1) // 2
    rows, width = -(-len(panels) // columns), 1.1 * _PANEL_INCHES * columns
    notes = [line for each in result.warnings for line in textwrap.wrap(f"Warning: {each}", int(14 * width))]
    with rc_context({"text.parse_math": False, "font.size": 9}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in another script is drawn as boxes
        figure = Figure((width, _PANEL_INCHES * rows + 0.4 + _LINE_INCHES * len(notes)), layout="constrained")
        figure.suptitle(textwrap.fill(result.headline, int(10 * width)), fontsize=11, fontweight="bold")
        if notes:
            figure.supxlabel("\n".join(notes), x=0.01, ha="left", fontsize=9, color="#8a4b00")
        for number, draw in enumerate(panels, 1):
            draw(figure.add_subplot(rows, columns, number))
        picture = io.BytesIO()
        figure.savefig(picture, format=ending, dpi=120)
    return picture.getvalue()


def _roughness(ground: Ground, axes: Any) -> None:
    east, north = _points(21_000)
    roughness = np.where(ground.covers(east, north), np.maximum(ground.at(east, north), WATER_ROUGHNESS_M), np.nan)
    colours = colormaps["YlGn"].with_extremes(under=_WATER, bad=_NO_DATA)
    scale = LogNorm(1.1 * WATER_ROUGHNESS_M, 2)
    image = axes.imshow(roughness, colours, scale, origin="lower", extent=(-21, 21, -21, 21), interpolation="nearest")
    axes.figure.colorbar(image, ax=axes, shrink=0.7, extend="min", format="%g", label="z0, m (water is blue)")
    _guides(axes, "Roughness", 21, (5, 10, 20), "km", np.isnan(roughness).any())


def _elevation(grid: Grid, axes: Any) -> None:
    east, north = _points(5200)
    heights = grid.between(east, north)
    lowest = np.nanmin(heights)
    levels = MaxNLocator(12).tick_values(lowest, max(np.nanmax(heights), lowest + 1))
    axes.set_facecolor(_NO_DATA)
    filled = axes.contourf(east / 1000, north / 1000, heights, levels, cmap="YlOrBr", extend="min")
    axes.figure.colorbar(filled, ax=axes, shrink=0.7, label="Height, m")
    _guides(axes, "Ground", 5.2, (1, 3.5, 5), "km", np.isnan(heights).any())


def _obstacles(obstacles: Sequence[Obstacle], axes: Any) -> None:
    near = [each for each in obstacles if each.distance_m <= OBSTACLE_RADIUS_M]
    furthest = max((np.abs(each.outline_m).max() for each in near), default=OBSTACLE_RADIUS_M)
    reach = 1.15 * min(furthest, OBSTACLE_RADIUS_M)
    for each in near:
        colour = "#1b7837" if each.porosity else "#762a83"
        axes.plot(*each.outline_m.T, color=colour, linewidth=2)
        if each.is_footprint:
            axes.fill(*each.outline_m.T, color=colour, alpha=0.8 * (1 - each.porosity))
        if len(near) <= 15:
            top = each.outline_m[:, 0].mean(), each.outline_m[:, 1].max()
            label = f"{each.name:.24}, {each.height_m:g} m"
            axes.annotate(label, top, (0, 4), textcoords="offset points", ha="center", color=colour)
    rings = [each for each in MaxNLocator(4).tick_values(0, reach) if 0 < each < reach]
    _guides(axes, "Obstacles (porous ones are green)", reach, rings, "m", False)


def _points(reach_m: float) -> tuple[FloatArray, FloatArray]:
    centres = reach_m * ((np.arange(_PIXELS) + 0.5) * 2 / _PIXELS - 1)
    east, north = np.meshgrid(centres, centres)
    return east, north


def _guides(axes: Any, title: str, reach: float, rings: Sequence[float], unit: str, has_gaps: np.bool_ | bool) -> None:
    """The mast, rings of distance, and the edges of the sectors."""
    for angle in np.radians(SECTOR_CENTRES_DEG + SECTOR_WIDTH_DEG / 2):
        axes.plot([0, rings[-1] * np.sin(angle)], [0, rings[-1] * np.cos(angle)], color=_GUIDE, lw=0.4, alpha=0.5)
    for ring in rings:
        axes.add_patch(Circle((0, 0), ring, fill=False, color=_GUIDE, linewidth=0.6))
        axes.annotate(f"{ring:g} {unit}", (0, -ring), (0, 2), textcoords="offset points", ha="center", fontsize=8)
    axes.plot(0, 0, "^", color=_MAST, markeredgecolor="white", markersize=9)
    axes.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
    axes.set(xlabel=f"East of the mast, {unit}", ylabel=f"North of the mast, {unit}")
    axes.set_title(title + (" (grey is not mapped)" if has_gaps else ""))


def _rose(result: TerrainResult, panel: Any) -> None:
    panel.set_axis_off()
    panel.set_title("Speed ratios, by where the wind comes from")
    axes = panel.inset_axes((0.1, 0.17, 0.8, 0.75), projection="polar")  # leaves room for its labels
    sectors = [*result.sectors, result.sectors[0]]
    angle = np.radians([each.direction_deg for each in sectors])
    lines = {
        "Obstacles": ([each.obstacles for each in sectors], "#762a83"),
        "Hills": ([each.orography for each in sectors], "#d95f02"),
        "Roughness changes": ([each.roughness for each in sectors], "#1b7837"),
    }
    lines = {name: line for name, line in lines.items() if not np.allclose(line[0], 1)}
    lines["All, against open land"] = [each.open_land_ratio for each in sectors], "black"
    axes.plot(np.linspace(0, 2 * np.pi, 181), np.ones(181), color="grey", linestyle="--", linewidth=1)
    for name, (values, colour) in lines.items():
        axes.plot(angle, values, "o-", color=colour, label=name, markersize=3)
    values = [1, *(value for line, _ in lines.values() for value in line)]
    spread = max(max(values) - min(values), 0.1)
    axes.set(theta_zero_location="N", theta_direction=-1)
    axes.set_ylim(max(min(values) - spread / 2, 0), max(values) + spread / 10)
    axes.set_thetagrids(SECTOR_CENTRES_DEG)
    axes.set_rlabel_position(15)
    axes.yaxis.set_major_locator(MaxNLocator(5))
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.06), ncols=2, frameon=False)


def _years(result: TerrainResult, axes: Any) -> None:
    ratios = [100 * each.open_land_ratio for each in result.gust_years]
    axes.plot([each.year for each in result.gust_years], ratios, "o", color="black")
    axes.set(title="Exposure that each year's gusts show", ylabel="Wind against open land, %")
    axes.set_ylim(min(ratios) - 5, max(ratios) + 5)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.grid(alpha=0.3)
