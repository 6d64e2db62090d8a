"""A chart's frame as SVG: axes, legend and marks. Written directly, as a plotting library took half a report's time."""

import math
import textwrap
from collections.abc import Iterable, Sequence
from html import escape

from dashboards.charts.colours import GREY
from monitor.wording import number

WIDTH, SIZE = 493.0, 7.6  # in points: the width of the text on A4, and of a letter's body
_INK, _GRID = "#1c2530", "#e3e7eb"
_WIDTHS = dict.fromkeys(" ,.:ilj", 0.33) | dict.fromkeys("tfr", 0.42) | dict.fromkeys("mwMW%", 0.99)


def text_width(text: str, size: float = SIZE) -> float:
    """In DejaVu Sans, on the safe side."""
    return size * sum(_WIDTHS.get(c, 0.64 if c.isdigit() or c.islower() else 0.86) for c in text)


def fitted(labels: Sequence[str], room: float) -> tuple[list[list[str]], float]:
    """Each label's lines, at most three, and the size of letter at which the longest line fits the room."""
    letters = max(int(room / (0.58 * SIZE)), 9)
    lines = [textwrap.wrap(each, letters, max_lines=3, placeholder="…") or [""] for each in labels]
    return lines, size_to_fit([line for each in lines for line in each], room)


def size_to_fit(texts: Iterable[str], room: float) -> float:
    return SIZE * min(1, (room - 3) / max([1, *map(text_width, texts)]))


class Plot:
    """Places count from 0 along the x axis, one to a bar or month. The y axis holds all of `values`."""

    def __init__(self, places: int, values: Iterable[float], unit: str, height: float, foot_lines: int = 1) -> None:
        known = list(values) or [0.0]
        low, high = min(known), max(known)
        high += high == low
        rough = (high - low) / (6.5 if height > 200 else 5)
        power = 10.0 ** math.floor(math.log10(rough))
        step = next(power * each for each in (1, 2, 5, 10) if power * each >= rough)
        self.low, self.high = low - 0.04 * (high - low) * (low != 0), high + 0.09 * (high - low)
        ticks = [step * at for at in range(math.ceil(self.low / step), math.floor(self.high / step) + 1)]
        labels = [number(each, max(0, -math.floor(math.log10(step)))).replace("-", "−") for each in ticks]
        self.left, self.top = max(map(text_width, labels)) + 6, 18.0
        self.height, self.bottom = height, height - 6 - 9.5 * foot_lines
        self.slot = (WIDTH - self.left) / max(places, 1)
        self.parts: list[str] = []
        self.path("".join(f"M{self.left:.1f} {self.y(each):.1f}H{WIDTH}" for each in ticks), _GRID, 0.6)
        self.path(f"M{self.left:.1f} {self.y(0) if low <= 0 <= high else self.bottom:.1f}H{WIDTH}", GREY, 0.6)
        for tick, label in zip(ticks, labels, strict=True):
            self.text(self.left - 4, self.y(tick) + 2.7, label, "end")
        self.text(0, 9, unit, "start")

    def x(self, place: float) -> float:
        return self.left + (place + 0.5) * self.slot

    def y(self, value: float) -> float:
        return self.bottom - (value - self.low) / (self.high - self.low) * (self.bottom - self.top)

    def bar(self, place: float, width: float, start: float, end: float) -> str:
        """The outline of a bar, for `shape`. Its width is in places."""
        left = self.x(place - width / 2)
        return f"M{left:.1f} {self.y(start):.1f}V{self.y(end):.1f}h{width * self.slot:.2f}V{self.y(start):.1f}z"

    def path(self, steps: str, colour: str, width: float = 1.4, dashes: str = "none") -> None:
        style = f'stroke="{colour}" stroke-width="{width}" stroke-dasharray="{dashes}"'
        self.parts.append(f'<path d="{steps}" fill="none" {style} stroke-linejoin="round" stroke-linecap="round"/>')

    def shape(self, steps: str, colour: str, opacity: float = 1) -> None:
        self.parts.append(f'<path d="{steps}" fill="{colour}" fill-opacity="{opacity}"/>')

    def text(self, x: float, y: float, text: str, anchor: str = "middle", size: float = SIZE) -> None:
        shown = escape("".join(c if c.isprintable() else " " for c in text))
        self.parts.append(f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" font-size="{size:.1f}">{shown}</text>')

    def foot(self, place: float, lines: Sequence[str], size: float = SIZE) -> None:
        """A label under the x axis, kept inside the picture."""
        half = max(text_width(line, size) for line in lines) / 2
        for row, line in enumerate(lines):
            self.text(min(self.x(place), WIDTH - half), self.bottom + 11 + 9.5 * row, line, size=size)

    def svg(self) -> str:
        frame = f'width="{WIDTH}pt" height="{self.height}pt" viewBox="0 0 {WIDTH} {self.height}"'
        style = f'font-family="DejaVu Sans, Verdana, sans-serif" fill="{_INK}"'
        return f'<svg xmlns="http://www.w3.org/2000/svg" {frame} {style}>{"".join(self.parts)}</svg>'
