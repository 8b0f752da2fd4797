"""How often the 90% ranges hold, on real releases and simulated ones. docs/scores.md explains the columns."""

import json
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from scoring import interval_score, persistence
from timing import REFERENCE_DATA

from faultcast import Counts, read
from faultcast.forecast.series.predict import forecast
from faultcast.forecast.versions import LATEST

WEEKS_AHEAD, LEAST_FOUND, RECENT = 26, 20, 13
RELEASES = {"Apache": REFERENCE_DATA / "releases.jsonl", "other": REFERENCE_DATA / "releases-other.jsonl"}


def weekly(counts: np.ndarray) -> Counts:
    return Counts(np.arange(1, len(counts) + 1), counts)


def with_persistence(rows: pd.DataFrame, *keys: str) -> pd.DataFrame:
    return rows.assign(
        persistence=pd.concat(persistence(group["persisted"], group["truth"]) for _, group in rows.groupby(list(keys)))
    )


def judged(
    past: np.ndarray, truths: dict[str, float], like: dict[str, Counts] | None = None, ahead: int = WEEKS_AHEAD
) -> Iterator[dict]:
    made = forecast(weekly(past), LATEST.trend(weekly(past)), LATEST.series, horizon=ahead, like=like, fan_steps=1)
    for target, truth in truths.items():
        ends = made.residual if target == "residual" else made.window
        lower, upper, actual = np.log1p([ends.lower, ends.upper, truth])
        score = interval_score(lower, upper, actual)
        persisted = past[-RECENT:].sum() if target == "residual" else past[-RECENT:].mean() * ahead
        outcome = {"holds": lower <= actual <= upper, "above": actual > upper, "over median": truth > ends.median}
        facts = {"target": target, "decisive": made.decisive, "truth": truth, "persisted": persisted}
        yield facts | outcome | {"score": score}


def real(path: Path) -> Iterator[dict]:
    releases = pd.DataFrame(map(json.loads, path.read_text().splitlines()))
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
    columns = [name for name in ("holds", "above", "over median", "score", "persistence") if name in rows]
    print(groups[columns].mean().round(2).assign(cuts=groups.size()).to_string(), "\n")


for name, path in RELEASES.items():
    if not path.exists():
        print(f"{name} releases: skipped, since {path} is not here. Set FAULTCAST_REFERENCE_DATA.")
        continue
    print(f"{name} releases")
    cuts = with_persistence(pd.DataFrame(real(path)), "like", "target")
    table(cuts, "like", "target")
    table(cuts[cuts["target"] == "residual"], "like", "decisive")
    table(cuts, "target", "project", "like")
if (REFERENCE_DATA / "musa").exists():
    table(with_persistence(pd.DataFrame(test_phases()), "target"), "target")
table(pd.DataFrame(simulated()), "curve")
