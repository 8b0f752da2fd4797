"""Fits the constants of a release's curve, and scores each family of trackers with constants fitted without it."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from scipy.special import logsumexp
from scoring import against_persistence, trackers

from faultcast.forecast.distribution import Distribution
from faultcast.forecast.tracker.constants import CurveConstants
from faultcast.forecast.tracker.releases import Curves, past_error
from faultcast.forecast.tracker.state import TrackerState
from faultcast.forecast.versions import LATEST

TUNED, WINDOWS, FEATURES = LATEST.tracker.constants.curve, (13, 26, 52), ("rate", "evidence", "age", "moved")
NODES, NODE_WEIGHTS = np.polynomial.hermite_e.hermegauss(7)


def cut() -> tuple[list[TrackerState], pd.DataFrame]:
    """Cut every tracker at every quarter."""
    days, releases = [], []
    for family, today in trackers(LATEST):
        final = today.today
        for ago in range(26, len(today.weeks.total) - 26, 13):
            days.append(then := today.earlier(ago))
            for column, name in enumerate(then.by_release):
                own = final.only(final.rows_by_version[name])
                ages = own.age[own.fault] - ago
                # A release that was alive when the tracker begins has lost its start.
                if (
                    (ages > 0).sum() >= 5
                    and own.age.max() < len(today.weeks.total) - 13
                    and then.by_release[name][:156].any()
                ):
                    row = {"family": family, "day": len(days) - 1, "column": column, "young": own.age.max() - ago < 65}
                    row |= {"found": (ages > 0).sum(), "naive": 2 * ((ages > 0) & (ages <= 13)).sum()}
                    row |= {key: getattr(then.features, key)[0, column] for key in FEATURES}
                    releases.append(row | {w: ((ages <= 0) & (ages > -w)).sum() for w in WINDOWS if w <= ago})
    return days, pd.DataFrame(releases)


def corrected(rows: pd.DataFrame, constants: CurveConstants) -> pd.DataFrame:
    tracker = replace(LATEST.tracker.constants, curve=constants)
    errors = {day: past_error(DAYS[day].features, tracker) for day in rows["day"].unique()}
    return rows.assign(error=[errors[day][column] for day, column in zip(rows["day"], rows["column"], strict=True)])


def predicted(rows: pd.DataFrame, constants: CurveConstants, weeks: float) -> tuple[np.ndarray, np.ndarray]:
    log_median, variance = Curves.of(*(rows[key].to_numpy() for key in FEATURES), constants).between(0, weeks)
    return log_median + constants.own_past * rows["error"].to_numpy(), variance


def log_likelihood(counts: np.ndarray, log_median: np.ndarray, variance: np.ndarray) -> np.ndarray:
    """Of a Poisson count with a log-normal mean, up to a constant, by quadrature about its mode."""
    width = 1 / (1 / variance + counts + 0.5)
    logs = width * (log_median / variance + (counts + 0.5) * np.log(counts + 0.5)) + np.sqrt(width) * NODES[:, None]
    terms = counts * logs - np.exp(logs) - (logs - log_median) ** 2 / variance / 2
    return logsumexp(terms + (NODES**2 / 2 + np.log(NODE_WEIGHTS))[:, None], axis=0) + np.log(width / variance) / 2


def fitted(rows: pd.DataFrame, constants: CurveConstants) -> CurveConstants:
    # Decisions are made on young releases, and no family may drown the others.
    weight = pd.Series(np.where(rows["young"], 1, 0.1), rows.index)
    rows = rows.assign(weight=weight / np.sqrt(weight.groupby(rows["family"]).transform("sum")))

    def loss(values: np.ndarray, known: dict[int, pd.DataFrame]) -> float:
        trial = CurveConstants(*values, 0, 0)
        return -sum(
            some["weight"].to_numpy() @ log_likelihood(some[weeks].to_numpy(), *predicted(some, trial, weeks))
            for weeks, some in known.items()
        )

    bounds = [(1, 5) if name == "tail" else (None, None) for name in CurveConstants._fields[:-2]]
    for _ in range(2):
        rows = corrected(rows, constants)
        known = {weeks: rows.dropna(subset=[weeks]) for weeks in WINDOWS}
        constants = CurveConstants(
            *minimize(loss, constants[:-2], (known,), "L-BFGS-B", bounds=bounds, tol=1e-8).x, 0, 0
        )
    return constants


DAYS, RELEASES = cut()
print("All families:", {name: round(float(value), 2) for name, value in fitted(RELEASES, TUNED)._asdict().items()})
unseen = []
for family, some in RELEASES.groupby("family"):
    others = fitted(RELEASES[RELEASES["family"] != family], TUNED)
    pairs = zip(*predicted(corrected(some, others), others, 26), strict=True)
    lower, upper = np.array(
        [(ends.lower, ends.upper) for ends in (Distribution.log_normal(*pair).range() for pair in pairs)]
    ).T
    group = np.where(some["young"], np.where(some["found"] >= 15, "young", "young, under 15 faults"), "old")
    unseen.append(some.assign(lower=lower, upper=upper, truth=some[26], group=group))
scores = pd.concat(unseen, ignore_index=True)
print(scores.groupby("group").apply(against_persistence).round(2))
print(scores[scores["group"] == "young"].groupby("family").apply(against_persistence).round(2))
