"""How often the 90% ranges hold, on real releases and on simulated ones. docs/forecast.md explains the columns."""

import json
from collections.abc import Iterator

import numpy as np
import pandas as pd
from timing import REFERENCE_DATA

from faultcast import Counts, read
from faultcast.forecast.estimate import forecast
from faultcast.trend import assess_trend

WEEKS_AHEAD, LEAST_FOUND = 26, 20


def weekly(counts: np.ndarray) -> Counts:
    return Counts(np.arange(1, len(counts) + 1), counts)


def judged(
    past: np.ndarray, truths: dict[str, float], like: dict[str, Counts] | None = None, ahead: int = WEEKS_AHEAD
) -> Iterator[dict]:
    made = forecast(weekly(past), assess_trend(weekly(past)), horizon=ahead, like=like, fan_steps=1)
    for target, truth in truths.items():
        ends = made.residual if target == "residual" else made.window
        lower, upper, actual = np.log1p([ends.lower, ends.upper, truth])
        score = upper - lower + 20 * (max(lower - actual, 0) + max(actual - upper, 0))
        outcome = {"holds": lower <= actual <= upper, "above": actual > upper, "over median": truth > ends.median}
        yield {"target": target, "decisive": made.decisive, "score": score, **outcome}


def real() -> Iterator[dict]:
    releases = pd.DataFrame(map(json.loads, (REFERENCE_DATA / "releases.jsonl").read_text().splitlines()))
    releases["week"] = (pd.to_datetime(releases["first_week"]) - pd.Timestamp(2000, 1, 3)).dt.days // 7
    releases["counts"] = [np.pad(r.counts, (0, r.observed_weeks - len(r.counts))) for r in releases.itertuples()]
    for release in releases.itertuples():
        before = releases[(releases["project"] == release.project) & (releases["week"] < release.week)]
        for age in (13, 26, 39, 52, 78):
            past, future = np.split(release.counts, [age])
            if past.sum() >= LEAST_FOUND and len(future) >= WEEKS_AHEAD:
                truths = {"residual": future.sum(), "next 26 weeks": future[:WEEKS_AHEAD].sum()}
                known = {
                    old.version: weekly(old.counts[: release.week + age - old.week]) for old in before.itertuples()
                }
                for like in (None, known):
                    labels = {"like": like is known, "project": release.project}
                    yield from (labels | row for row in judged(past, truths, like))


def test_phases() -> Iterator[dict]:
    sets = (read(path) for path in sorted((REFERENCE_DATA / "musa").glob("*.csv")) if path.stem != "reference")
    for counts in (data.counts for data in sets if isinstance(data, Counts)):
        for past, future in (np.split(counts, [int(share * len(counts))]) for share in (0.45, 0.6, 0.75)):
            if past.sum() >= LEAST_FOUND:
                quarter = len(counts) // 4
                yield from judged(past, {"Musa, next quarter": future[:quarter].sum()}, ahead=quarter)


def simulated() -> Iterator[dict]:
    ages, rng = np.arange(41) / 40, np.random.default_rng(1)
    curves = {
        "Goel-Okumoto, 95% found": 0.05**ages,
        "Goel-Okumoto, 60% found": 0.4**ages,
        "Goel-Okumoto, 30% found": 0.7**ages,
        "Pareto, 80% found": 1 / (1 + 4 * ages),
    }
    for name, unfound in curves.items():
        for _ in range(200):
            truths = {"residual": rng.poisson(300 * unfound[-1])}
            yield from ({"curve": name} | row for row in judged(rng.poisson(-300 * np.diff(unfound)), truths))


def table(rows: pd.DataFrame, *keys: str) -> None:
    groups = rows.groupby(list(keys))
    print(groups[["holds", "above", "over median", "score"]].mean().round(2).assign(cuts=groups.size()), "\n")


if (REFERENCE_DATA / "releases.jsonl").exists():
    cuts = pd.DataFrame(real())
    table(cuts, "like", "target")
    table(cuts[cuts["target"] == "residual"], "like", "decisive")
    table(cuts[cuts["target"] == "residual"], "like", "project")
    table(pd.DataFrame(test_phases()), "target")
else:
    print(f"Real releases: skipped, since {REFERENCE_DATA} is not here. Set FAULTCAST_REFERENCE_DATA.")
table(pd.DataFrame(simulated()), "curve")
