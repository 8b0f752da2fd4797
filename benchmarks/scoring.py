"""What the benchmarks of the forecast share. docs/scores.md explains the score."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from timing import REFERENCE_DATA

from faultcast.api import case_for
from faultcast.forecast.method import Method
from faultcast.forecast.tracker.state import TrackerState

FAMILIES = dict.fromkeys(("hdfs", "mapreduce", "yarn"), "hadoop")


def trackers(method: Method) -> Iterator[tuple[str, TrackerState]]:
    """Each public tracker's family, and the tracker on its last day."""
    if not (paths := sorted((REFERENCE_DATA / "trackers").glob("*.csv"))):
        print(f"Skipped, since {REFERENCE_DATA} holds no trackers. Set FAULTCAST_REFERENCE_DATA.")
        raise SystemExit
    for path in paths:
        last = pd.to_datetime(pd.read_csv(path)["Created"]).max().date()
        today = method.state_of(case_for(path, end=last, development="releases"))
        yield FAMILIES.get(path.stem, path.stem.split("-")[0]), today


def interval_score(lower: np.ndarray, upper: np.ndarray, actual: np.ndarray) -> np.ndarray:
    return upper - lower + 20 * (np.maximum(lower - actual, 0) + np.maximum(actual - upper, 0))


def persistence(naive: pd.Series, truth: pd.Series) -> pd.Series:
    """Each cut's score for expecting `naive`, with the range of errors that suits these very cuts best."""
    centre, actual = np.log1p(naive), np.log1p(truth)

    def scores(drift: float) -> pd.Series:
        spread = np.sqrt(drift + 1 / (1 + naive))
        errors = ((actual - centre) / spread).quantile([0.05, 0.95])
        return interval_score(*((centre + error * spread).clip(lower=0) for error in errors), actual)

    return min(map(scores, (0.003, 0.03, 0.3, 3)), key=pd.Series.mean)


def against_persistence(cuts: pd.DataFrame) -> pd.Series:
    """From the columns lower, upper, truth and naive."""
    lower, upper, actual = (np.log1p(cuts[name]) for name in ("lower", "upper", "truth"))
    return pd.Series(
        {
            "cuts": len(cuts),
            "too low": (actual > upper).mean(),
            "holds": actual.between(lower, upper).mean(),
            "score": interval_score(lower, upper, actual).mean(),
            "persistence": persistence(cuts["naive"], cuts["truth"]).mean(),
        }
    )
