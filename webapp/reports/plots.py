"""Plots as SVG, so that a signed report's page and PDF show the very same drawing."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from html import escape
from math import ceil, floor, isfinite, log10

from webapp.reports.content import Block

WIDTH = 680
# The light theme's. A page puts its own theme's in their place.
COLOURS = {
    "text": "#17252b",
    "text-muted": "#52646d",
    "line": "#dbe2e5",
    "surface-muted": "#eef2f3",
    "accent": "#0b6b73",
    "accent-soft": "#e0f0f1",
    "microsleep": "#c2570a",
    "sleep": "#4653b8",
    "red": "#b3261e",
    "line-strong": "#82929a",
}
_MARKS = {
    "dot": "m-2.6 0a2.6 2.6 0 1 0 5.2 0a2.6 2.6 0 1 0-5.2 0",
    "triangle": "m-3.5-3.5h7l-3.5 7z",
    "square": "m-2.4-2.4h4.8v4.8h-4.8z",
    "bar": "m-6-4h12v8h-12z",
    "rule": "m-0.6-5h1.2v10h-1.2z",
}
_TOP, _LEGEND_HEIGHT = 8, 20

Point = tuple[float, float]
Ticks = Sequence[tuple[float, str]]


def round_ticks(low: float, high: float, most: int = 8) -> Ticks:
    unit = 10.0 ** floor(log10((high - low) / most))
    step = next(unit * x for x in (1, 2, 5, 10) if (high - low) / (unit * x) <= most)
    values = (step * x for x in range(ceil(low / step), floor(high / step + 1e-9) + 1))
    return [(each, f"{each:zg}".replace("-", "−")) for each in values]


def padded(values: Iterable[float], margin: float) -> Point:
    known = list(values)
    return min(known) - margin, max(known) + margin


@dataclass
class Plot:
    """Marks are drawn in the order they are added. Without an `x_title` the x axis is bare."""

    x: Point
    y: Point
    x_title: str = ""
    y_title: str = ""
    height: float = 170
    width: float = WIDTH
    left: float = 54
    right: float = 12
    x_ticks: Ticks | None = None
    y_ticks: Ticks | None = None
    _marks: list[str] = field(default_factory=list)

    @property
    def outer_height(self) -> float:
        return _TOP + self.height + (34 if self.x_title else 2)

    def line(
        self, points: Iterable[Point], colour: str, width: float = 1.2, dashes: str = "none"
    ) -> None:
        """It breaks where a value is not finite."""
        steps, verb = [], "M"
        for x, y in points:
            steps += [verb + self._at(x, y)] if isfinite(y) else []
            verb = "L" if isfinite(y) else "M"
        self._marks.append(
            f'<path d="{"".join(steps)}" fill="none" stroke="{COLOURS[colour]}" '
            f'stroke-width="{width}" stroke-dasharray="{dashes}" stroke-linejoin="round"/>'
        )

    def marks(self, points: Iterable[Point], colour: str, shape: str = "dot") -> None:
        self._fill("".join(f"M{self._at(*each)}{_MARKS[shape]}" for each in points), colour)

    def band(self, x: Point, colour: str, y: Point | None = None) -> None:
        (left, low), (right, high) = (
            self._place(*each) for each in zip(x, y or self.y, strict=True)
        )
        length = max(right - left, 0.8)
        self._fill(f"M{left:.1f} {low:.1f}h{length:.1f}V{high:.1f}h-{length:.1f}z", colour)

    def level(self, y: float, label: str) -> None:
        """Its label needs room on the `right`."""
        self.line([(self.x[0], y), (self.x[1], y)], "line-strong", 1, "4 3")
        right, top = self._place(self.x[1], y)
        self._marks.append(_label(right + 4, top + 3.5, label, "start"))

    def drawn(self) -> str:
        bottom, right = _TOP + self.height, self.width - self.right
        grid, labels = [], []
        for value, words in round_ticks(*self.x) if self.x_ticks is None else self.x_ticks:
            x, _ = self._place(value, 0)
            grid.append(f"M{x:.1f} {_TOP}V{bottom}")
            labels += [_label(x, bottom + 13, words)] * bool(self.x_title)
        for value, words in round_ticks(*self.y, 6) if self.y_ticks is None else self.y_ticks:
            _, y = self._place(0, value)
            grid.append(f"M{self.left} {y:.1f}H{right}")
            labels.append(_label(self.left - 5, y + 3.5, words, "end"))
        labels.append(_label((self.left + right) / 2, bottom + 28, self.x_title))
        upright = f'<g transform="translate(12 {_TOP + self.height / 2}) rotate(-90)">'
        labels.append(f"{upright}{_label(0, 0, self.y_title)}</g>")
        lines = f'<path d="{"".join(grid)}" stroke="{COLOURS["line"]}" stroke-width="0.6"/>'
        return "".join([lines, *self._marks, *labels])

    def _fill(self, path: str, colour: str) -> None:
        self._marks.append(f'<path d="{path}" fill="{COLOURS[colour]}"/>')

    def _place(self, x: float, y: float) -> Point:
        across, up = (
            min(max((value - low) / (high - low), 0), 1)
            for value, (low, high) in ((x, self.x), (y, self.y))
        )
        return self.left + across * (self.width - self.left - self.right), _TOP + (
            1 - up
        ) * self.height

    def _at(self, x: float, y: float) -> str:
        return "{:.1f} {:.1f}".format(*self._place(x, y))


def figure(
    plots: Sequence[Plot], caption: str, legend: Sequence[tuple[str, str, str]] = ()
) -> Block | None:
    """Plots fill rows from the left. A legend's entries are words, a colour and a shape."""
    parts, x, y = [], 0.0, 0.0
    for plot in plots:
        parts.append(f'<g transform="translate({x} {y})">{plot.drawn()}</g>')
        x, y = (0, y + plot.outer_height) if x + plot.width >= WIDTH else (x + plot.width, y)
    x = 60
    for words, colour, shape in legend:
        parts.append(f'<path d="M{x} {y + 9}{_MARKS[shape]}" fill="{COLOURS[colour]}"/>')
        parts.append(_label(x + 10, y + 12.5, words, "start"))
        x += 34 + 5 * len(words)
    svg = (
        f'<svg xmlns="http://www.w3.org/2000/svg" font-family="Source Sans Pro" font-size="10.5" '
        f'viewBox="0 0 {WIDTH} {y + _LEGEND_HEIGHT * bool(legend)}">{"".join(parts)}</svg>'
    )
    return {"type": "figure", "svg": svg, "text": caption} if plots else None


def _label(x: float, y: float, words: str, anchor: str = "middle") -> str:
    plain = escape("".join(filter(str.isprintable, words)))
    place = f'x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}"'
    return f'<text {place} fill="{COLOURS["text-muted"]}">{plain}</text>'
