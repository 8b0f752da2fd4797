"""Is reliability growing? Trend tests, and a verdict that allows for bursts of tickets."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import chdtrc, ndtr, stdtrit

from faultcast.core.failure_data import Counts, FailureData, Floats, Times, after
from faultcast.core.values import Value

TrendVerdict = Literal["growth", "none", "decay"]

SERIES_POINTS = 150


@dataclass(frozen=True)
class TrendConstants:
    risk: float
    """The chance of each false verdict, growth or decay, where there is no trend."""
    recent_share: float
    least_recent_periods: int
    dispersion_periods: int
    stray_share: float = 0
    stray_pace: float = 0
    """On a calendar, the first `stray_share` of the faults are strays if they came at this share of the later pace."""


class TestStatistic(Value):
    statistic: float | None = None
    p_value: float | None = None
    """The p-value is one-sided: small values speak for growth."""


class TrendTest(Value):
    verdict: TrendVerdict
    start: float
    failures: int
    laplace: TestStatistic
    dispersion: float | None = None
    adjusted: float | None = None
    """The Laplace statistic over the root of the dispersion."""
    critical: float | None = None


class Running(Value):
    times: tuple[float, ...]
    laplace: tuple[float, ...]
    mean: tuple[float, ...]
    """The mean so far: of the time between failures, or of the failures per time unit."""


class Trend(TrendTest):
    recent: TrendTest | None
    mil_hdbk_189: TestStatistic | None
    lewis_robinson: TestStatistic | None
    reverse_arrangement: TestStatistic | None
    running: Running

    @property
    def prevailing(self) -> TrendVerdict:
        """Give the recent verdict where there is one, and otherwise the overall one."""
        return self.recent.verdict if self.recent and self.recent.verdict != "none" else self.verdict


def assess_trend(data: FailureData, constants: TrendConstants) -> Trend:
    end, start = data.end, _after_strays(data, constants)
    data = after(data, start) if start else data
    overall = _trend_test(data, start, constants)
    recent = _recent_part(data, constants)
    times = data if isinstance(data, Times) and data.found >= 3 else None
    return Trend(
        **dict(overall),
        recent=_trend_test(recent, end - recent.end, constants) if recent else None,
        mil_hdbk_189=_military_handbook(times) if times else None,
        lewis_robinson=_lewis_robinson(times, overall.laplace) if times else None,
        reverse_arrangement=_reverse_arrangement(times) if times else None,
        running=_running(data, start),
    )


def _after_strays(data: FailureData, constants: TrendConstants) -> float:
    """Find where a tracker really begins, since the empty years after one stray ticket would read as a rise."""
    if not (constants.stray_share and isinstance(data, Counts) and data.clock.origin and data.found):
        return 0.0
    ends, before = data.ends[:-1], np.cumsum(data.counts)[:-1]
    is_few = before <= max(constants.stray_share * data.found, 1)
    is_slow = before * (data.end - ends) < constants.stray_pace * (data.found - before) * ends
    return float(ends[is_few & is_slow & (data.counts[1:] > 0) & (data.counts[:-1] == 0)].max(initial=0))


def _trend_test(data: FailureData, start: float, constants: TrendConstants) -> TrendTest:
    series = _laplace_series(data)[1]
    if not len(series) or not math.isfinite(statistic := float(series[-1])):
        return TrendTest(verdict="none", start=start, failures=data.found, laplace=TestStatistic())
    laplace = TestStatistic(statistic=statistic, p_value=float(ndtr(statistic)))
    most = constants.dispersion_periods
    periods = most if isinstance(data, Counts) else min(most, max(data.found // 2, 1))
    dispersion, freedom = _dispersion(data.grouped(periods))
    if freedom < 1:
        return TrendTest(verdict="none", start=start, failures=data.found, laplace=laplace)
    adjusted, critical = statistic / math.sqrt(dispersion), float(stdtrit(freedom, 1 - constants.risk))
    return TrendTest(
        verdict="growth" if adjusted < -critical else "decay" if adjusted > critical else "none",
        start=start,
        failures=data.found,
        laplace=laplace,
        dispersion=dispersion,
        adjusted=adjusted,
        critical=critical,
    )


@np.errstate(all="ignore")
def _laplace_series(data: FailureData) -> tuple[Floats, Floats]:
    """Give the Laplace statistic after each period or failure, and at the end of the observation."""
    if isinstance(data, Counts):
        # The score test for a log-linear rate. With equal periods it is Kanoun and Laprie's formula.
        ends, widths, found = data.ends / data.end, data.widths / data.end, np.cumsum(data.counts)
        variance = (ends**2 - np.cumsum(widths**3) / ends) / 12
        excess = np.cumsum(data.counts * (ends - widths / 2)) - found * ends / 2
        return data.ends[1:], (excess / np.sqrt(found * variance))[1:]
    ends = data.times[1:] if data.ends_at_failure else np.append(data.times, data.end)[1:]
    before = np.arange(1, len(ends) + 1)
    return ends, (np.cumsum(data.times)[: len(ends)] / before - ends / 2) / (ends / np.sqrt(12 * before))


def _dispersion(data: Counts) -> tuple[float, int]:
    """Estimate variance over mean about a smooth rate, at least 1, with its degrees of freedom."""
    terms = 3 if len(data.ends) >= 8 else 2
    if (freedom := len(data.ends) - terms) < 1:
        return 1.0, freedom
    design = np.vander(2 * (data.ends - data.widths / 2) / data.end - 1, terms)
    level = data.found * data.widths / data.end
    coefficients = np.zeros(terms)
    for _ in range(30):
        # Poisson regression; the small ridge and the capped step keep sparse counts from running away.
        means = level * np.exp(design @ coefficients)
        information = (design.T * means) @ design + 0.01 * np.eye(terms)
        step = np.linalg.solve(information, design.T @ (data.counts - means) - 0.01 * coefficients)
        coefficients += step / max(1, np.abs(step).max() / 2)
        if np.abs(step).max() < 1e-9:
            break
    return max(1.0, float(((data.counts - means) ** 2).sum() / data.found * len(means) / freedom)), freedom


def _recent_part(data: FailureData, constants: TrendConstants) -> FailureData | None:
    if isinstance(data, Times):
        return after(data, data.end * (1 - constants.recent_share))
    periods = max(math.ceil(len(data.ends) * constants.recent_share), constants.least_recent_periods)
    return after(data, data.ends[-periods - 1]) if len(data.ends) >= 2 * periods else None


def _military_handbook(data: Times) -> TestStatistic:
    times = data.times[:-1] if data.ends_at_failure else data.times
    if not times[0]:
        return TestStatistic()
    statistic = 2 * float(np.log(data.end / times).sum())
    return TestStatistic(statistic=statistic, p_value=float(chdtrc(2 * len(times), statistic)))


def _lewis_robinson(data: Times, laplace: TestStatistic) -> TestStatistic:
    gaps = np.diff(data.times, prepend=0)
    if laplace.statistic is None or gaps.std() <= 1e-9 * gaps.mean():
        return TestStatistic()
    statistic = laplace.statistic / float(gaps.std(ddof=1) / gaps.mean())
    return TestStatistic(statistic=statistic, p_value=float(ndtr(statistic)))


def _reverse_arrangement(data: Times) -> TestStatistic:
    """Test for a trend by counting the pairs of gaps in which the later one is longer."""
    size = data.found
    gaps = np.round(np.diff(data.times, prepend=0) / data.end, 13)  # Rounding restores ties lost in the sums.
    if gaps.min() == gaps.max():
        return TestStatistic()
    reversals, pairs = _rising_pairs(gaps), size * (size - 1) // 2
    if size <= 12:
        chances = np.ones(1)
        for count in range(2, size + 1):
            chances = np.convolve(chances, np.full(count, 1 / count))
        return TestStatistic(statistic=reversals, p_value=float(chances[reversals:].sum()))
    z = (reversals - pairs / 2 - 0.5) / math.sqrt(size * (size - 1) * (2 * size + 5) / 72)
    return TestStatistic(statistic=reversals, p_value=float(ndtr(-z)))


def _rising_pairs(values: Floats) -> int:
    """Count rising pairs as a merge sort would: each in the one round that puts it in the two halves of a block.

    scipy.stats.kendalltau would do, but importing it takes a third of a report's time.
    """
    size, ranks = len(values), np.unique(values, return_inverse=True)[1]
    places, pairs = np.arange(size), 0
    for level in range((size - 1).bit_length()):
        block, later = (places >> (level + 1)) * size, (places >> level) % 2 == 1
        earlier = np.sort((block + ranks)[~later])
        pairs += int((earlier.searchsorted((block + ranks)[later]) - earlier.searchsorted(block[later])).sum())
    return pairs


def _running(data: FailureData, start: float) -> Running:
    times, laplace = _laplace_series(data)
    kept = np.flatnonzero(np.isfinite(laplace))
    kept = kept[np.linspace(0, len(kept) - 1, min(len(kept), SERIES_POINTS)).round().astype(int)]
    found = data.found_by(times[kept])
    mean = found / times[kept] if isinstance(data, Counts) else times[kept] / found
    return Running(times=tuple(start + times[kept]), laplace=tuple(laplace[kept]), mean=tuple(mean))
