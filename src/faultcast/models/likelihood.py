"""The likelihood of one model as a function of search coordinates, with some parameters held."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cache

import numpy as np

from faultcast.core.failure_data import Floats
from faultcast.models.base import Box, Formula, Model
from faultcast.models.samples import Sample

Objective = Callable[[Floats], Floats]
"""A function from rows of coordinates to their values."""
Point = Sequence[float]

H = 2e-4
STENCILS = {
    1: H * np.array([[0.0], [1], [-1]]),
    2: H * np.array([[0.0, 0], [1, 0], [-1, 0], [0, 1], [0, -1], [1, 1], [-1, -1]]),
}
MOST_STEPS = 200


def climb(objective: Objective, start: Point, box: Box, tolerance: float) -> tuple[list[float], float]:
    """Find the local maximum nearest to `start`, and its value."""
    point = list(start)
    if not point:
        return point, float(objective(np.empty((1, 0)))[0])
    stencil = STENCILS[len(point)]
    values = objective(stencil + point).tolist()
    if not math.isfinite(sum(values)):
        return point, values[0] if math.isfinite(values[0]) else -math.inf
    reach, stretch = 1.5, 1.0
    for _ in range(MOST_STEPS):
        step, promise = _newton_step(values, point, box, reach)
        if promise < tolerance:
            if max(map(abs, step)) < H:  # Too small to check by its value, and it gives the last digits.
                point = [x + move for x, move in zip(point, step, strict=True)]
            break
        trial = [min(max(x + stretch * move, low), high) for x, move, (low, high) in zip(point, step, box, strict=True)]
        tried = objective(stencil + trial).tolist()
        gain, length = tried[0] - values[0], math.hypot(*step)
        if gain > 0 and math.isfinite(sum(tried)):
            point, values, reach = trial, tried, max(reach, 2 * length)
            # Towards a limit the likelihood flattens exponentially, and Newton's steps would stay one unit long.
            stretch = 2 * stretch if length > 0.25 and gain > 1.15 * promise else 1.0
        elif stretch > 1:
            stretch = 1.0
        elif (reach := length / 4) < 1e-7:
            break
    return point, values[0]


def _newton_step(values: list[float], point: Point, box: Box, reach: float) -> tuple[list[float], float]:
    """Give the step, at most `reach` along each principal axis, and the gain that it promises."""
    centre, right, left = values[:3]
    slope_x, bend_x = (right - left) / (2 * H), (2 * centre - right - left) / H**2
    if len(point) == 1:
        move, gain = _along(_inward(slope_x, point[0], box[0]), bend_x, reach)
        return [move], gain
    up, down, up_right, down_left = values[3:]
    slope_y, bend_y = (up - down) / (2 * H), (2 * centre - up - down) / H**2
    inward_x, inward_y = _inward(slope_x, point[0], box[0]), _inward(slope_y, point[1], box[1])
    if (inward_x, inward_y) != (slope_x, slope_y):
        (move_x, gain_x), (move_y, gain_y) = _along(inward_x, bend_x, reach), _along(inward_y, bend_y, reach)
        return [move_x, move_y], gain_x + gain_y
    twist = ((2 * centre - up_right - down_left) / H**2 - bend_x - bend_y) / 2
    angle = math.atan2(2 * twist, bend_x - bend_y) / 2
    cos, sin = math.cos(angle), math.sin(angle)
    mean, spread = (bend_x + bend_y) / 2, math.hypot((bend_x - bend_y) / 2, twist)
    steep, steep_gain = _along(cos * slope_x + sin * slope_y, mean + spread, reach)
    flat, flat_gain = _along(cos * slope_y - sin * slope_x, mean - spread, reach)
    return [cos * steep - sin * flat, sin * steep + cos * flat], steep_gain + flat_gain


def _inward(slope: float, x: float, edges: tuple[float, float]) -> float:
    """Return the slope, or 0 if it leads out of the box."""
    return 0.0 if (x <= edges[0] and slope < 0) or (x >= edges[1] and slope > 0) else slope


def _along(slope: float, bend: float, reach: float) -> tuple[float, float]:
    if not slope:
        return 0.0, 0.0
    move = slope / max(abs(bend), abs(slope) / reach)
    return move, move * (slope - max(bend, 0) * move / 2)


@cache
def _grid(ranges: tuple[tuple[float, float], ...]) -> Floats:
    if not ranges:
        return np.empty((1, 0))
    axes = [np.linspace(low, high, 19 if len(ranges) == 1 else 8) for low, high in ranges]
    return np.stack([axis.ravel() for axis in np.meshgrid(*axes)], axis=1)


class Search:
    def __init__(
        self, model: Model, sample: Sample, held: Mapping[str, float], log_scale: Formula | None = None
    ) -> None:
        """Set up a search. `log_scale` ties the scale to the shape; unless tied or held, it is profiled out."""
        self.model, self.sample, self.held = model, sample, held
        self.log_scale = (lambda *_: math.log(held[model.scale])) if model.scale in held else log_scale
        self.free = [kind for name, kind in model.shape.items() if name not in held]
        self.axes = model.axes if len(self.free) == len(model.shape) else None
        self.box = self.axes.edges if self.axes else [kind.edges for kind in self.free]

    def shape(self, points: Floats) -> list[Floats]:
        """Turn search points into one column for each shape parameter."""
        columns, end, found = points.T[..., None], self.sample.end, self.sample.found
        if self.axes:
            first, second = self.axes.to_shape(columns[0], columns[1])
            return [self.free[0].in_units(first, end, found), self.free[1].in_units(second, end, found)]
        free = iter(columns)
        return [
            np.full((len(points), 1), self.held[name])
            if name in self.held
            else kind.in_units(kind.from_search(next(free)), end, found)
            for name, kind in self.model.shape.items()
        ]

    def _evaluate(self, points: Floats, sample: Sample) -> Floats:
        shape = self.shape(points)
        log_rates, log_exposure = sample.terms(self.model, shape)
        found = sample.found
        if self.log_scale is None:
            return log_rates - found * log_exposure + (found * (math.log(found) - 1) + sample.constant)
        log_scale = np.ravel(self.log_scale(*shape))
        return np.asarray(log_rates + found * log_scale - np.exp(log_scale + log_exposure) + sample.constant)

    def log_likelihood(self, points: Floats) -> Floats:
        return self._evaluate(points, self.sample)

    def _rough(self, points: Floats) -> Floats:
        return self._evaluate(points, self.sample.coarse)

    def best(self, start: Point | None = None, tolerance: float = 1e-9) -> tuple[list[float], float]:
        """Find the maximum near `start`, or else the one near the best point of a grid."""
        tolerance += 1e-14 * self.sample.found
        if start is None:
            start = self._start(tuple(self.axes.starts if self.axes else [kind.starts for kind in self.free]))
            if self.sample.size > 300:
                start, _ = climb(self._rough, start, self.box, 1e-2)
        point, value = climb(self.log_likelihood, start, self.box, tolerance)
        if value == -math.inf and self.free:
            point, value = climb(self.log_likelihood, self._start(tuple(self.box)), self.box, tolerance)
        return point, value

    def _start(self, ranges: tuple[tuple[float, float], ...]) -> list[float]:
        grid = _grid(ranges)
        values = self._rough(grid)
        return list(grid[np.argmax(np.where(np.isfinite(values), values, -np.inf))].tolist())

    def parameters(self, point: Point) -> tuple[float, tuple[float, ...]]:
        """Give the log of the scale, and the shape, at a search point."""
        shape = self.shape(np.array([point]))
        if self.log_scale is None:
            log_scale = math.log(self.sample.found) - self.sample.terms(self.model, shape)[1][0]
        else:
            log_scale = np.ravel(self.log_scale(*shape))[0]
        return float(log_scale), tuple(float(column[0, 0]) for column in shape)
