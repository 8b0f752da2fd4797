"""Ratings against the user's own limits, and the verdict. The standards set no pass marks."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal

from faultcast.analysis.metrics import Metric
from faultcast.core.text.causes import Cause, Explained, because
from faultcast.core.values import Value
from faultcast.settings.evaluation import Requirement
from faultcast.settings.metric_catalogue import characteristic_of, spoken

Verdict = Literal["pass", "fail", "inconclusive"]
LEVELS = {"exceeds": "exceeds requirements", "target": "target range", "limit": "minimally acceptable"}


class Rating(Explained):
    metric: str
    limit: float
    target: float | None
    exceeds: float | None
    level: str | None
    worst_level: str | None
    best_level: str | None
    """The rating levels of the value, and of the two ends of its range."""
    verdict: Verdict


class Assessment(Value):
    verdict: Verdict
    ratings: tuple[Rating, ...]
    is_stated: bool = False
    """Whether the product states requirements. If not, its alert limits stand in for them."""
    characteristics: dict[str, Verdict] = {}
    """The verdict on each part of reliability, such as maturity, that has a requirement."""
    dissent: tuple[Cause, ...] = ()
    """With a named model, each requirement on which the calibrated forecast disagrees."""


def assess(
    requirements: Sequence[Requirement],
    metrics: Mapping[str, Metric],
    *,
    unsupported: Mapping[str, Cause | None],
    doubt_about: Callable[[Requirement], Cause | None],
) -> Assessment:
    """Rate each requirement. `unsupported` says by input why no verdict is given, `doubt_about` why no pass holds."""
    ratings = tuple(_rated(wanted, metrics[wanted.figure], unsupported, doubt_about(wanted)) for wanted in requirements)
    parts: dict[str, list[Rating]] = {}
    for rating in ratings:
        parts.setdefault(characteristic_of(rating.metric), []).append(rating)
    return Assessment(
        verdict=_together(ratings),
        ratings=ratings,
        characteristics={part: _together(own) for part, own in parts.items()},
    )


def _together(ratings: Sequence[Rating]) -> Verdict:
    verdicts = {rating.verdict for rating in ratings}
    return "fail" if "fail" in verdicts else "pass" if verdicts == {"pass"} else "inconclusive"


def _rated(
    wanted: Requirement, metric: Metric, doubts: Mapping[str, Cause | None], source_doubt: Cause | None
) -> Rating:
    sign = 1 if metric.better == "lower" else -1

    def level(value: float) -> str:
        met = (
            name
            for key, name in LEVELS.items()
            if (bound := getattr(wanted, key)) is not None and sign * value <= sign * bound + 1e-12
        )
        return next(met, "unacceptable")

    def rating(verdict: Verdict, cause: Cause, *levels: str | None) -> Rating:
        named: dict[str, Any] = dict(zip(("level", "best_level", "worst_level"), levels or (None,) * 3, strict=True))
        named["metric"] = wanted.figure
        return Rating(**dict(wanted) | named, verdict=verdict, cause=cause)

    if metric.value is None:
        return rating("inconclusive", because("not-measured", needs=", ".join(map(spoken, metric.needs))))
    if doubt := next((doubts[name] for name in metric.inputs if name in doubts), None):
        return rating("inconclusive", doubt)
    ends = [metric.value] * 2
    if metric.status == "estimated":
        ends = [-math.inf if metric.lower is None else metric.lower, math.inf if metric.upper is None else metric.upper]
    best, worst = map(level, ends[::sign])
    levels, subject = (level(metric.value), best, worst), "range" if metric.status == "estimated" else "value"
    if best == "unacceptable":
        return rating("fail", because(f"{subject}-breaks"), *levels)
    if worst == "unacceptable":
        return rating("inconclusive", because("straddles"), *levels)
    if source_doubt:
        return rating("inconclusive", source_doubt, *levels)
    return rating("pass", because(f"{subject}-meets"), *levels)
