"""Fits method 4's factor and spreads, and scores each project with those fitted without it.

python benchmarks/tune_changes.py PROJECT=CLONE..., for projects of the reference data's origins.

Each quarter, faultcast gets that day's export with no Introduced column, and reads the clone up to that day. The truth
is that of tune_latent.py. The new code is that of the last 26 weeks.
"""

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from scoring import interval_score
from tune_latent import ORIGINS, WEEK, WINDOW, YEAR

from faultcast.api import case_for
from faultcast.forecast.versions import CODE, LATEST
from faultcast.inputs.cases.case import Case

# As fitted, the ranges would hold only on projects as well known as these, so the spreads are widened by this.
SAFETY = 1.1


def cuts(project: str, clone: str) -> Iterator[tuple[Case, dict]]:
    table = pd.read_csv(ORIGINS / f"{project}.csv", parse_dates=["Created", "Introduced"], dtype=str)
    faults, dated = table[~table["Resolution"].isin(("Duplicate", "Invalid"))], table.dropna(subset="Introduced")
    first = max(table["Created"].min() + YEAR, dated["Created"].min(), dated["Introduced"].min() + YEAR / 2)
    with tempfile.TemporaryDirectory() as folder:
        table.drop(columns="Introduced").to_csv(export := Path(folder, "export.csv"), index=False)
        for day in pd.date_range(first.normalize() + YEAR / 2, table["Created"].max() - WINDOW, freq=13 * WEEK):
            ahead, since = faults[faults["Created"].between(day, day + WINDOW)], day - YEAR / 2
            origins = ahead["Introduced"].dropna()
            if len(origins) >= 30 and faults["Created"].between(day - YEAR, day).sum() >= 40:
                options = {"end": (day - WEEK / 7).date(), "new_since": since.date(), "size_kloc": 100}
                shares = {"whole": origins < day, "new": origins.between(since, day, inclusive="left")}
                truths = {name: round(len(ahead) * share.mean()) for name, share in shares.items()}
                truths["next"] = faults["Created"].between(day, day + 13 * WEEK).sum()
                yield case_for(export, repository=clone, **options), {"project": project} | truths


def with_medians(case: Case, row: dict) -> dict:
    """Add the next 13 weeks' scores, the medians for a factor of 1, and the spread by the tickets alone."""
    state = LATEST.state_of(case)
    latent, coming = state.residual.from_history()
    for name, ahead in {"next by tickets": state.steady, "next with changes": coming}.items():
        ends = ahead.faults(0, 13).range()
        row = row | {name: interval_score(*np.log1p([ends.lower, ends.upper, row["next"]]))}
    medians = {"whole median": latent.all.after(), "new median": latent.part.after()}
    scale = latent.scale / latent.all.constants.factor
    return row | {name: scale * median for name, median in medians.items()} | {"spread": latent.by_tickets.spread}


def scores(rows: pd.DataFrame, factor: float, widening: float, new_spread: float) -> pd.DataFrame:
    found = {}
    for name in ("whole", "new"):
        median, inherited = factor * rows[f"{name} median"], 1 - rows[f"{name} median"] / rows["whole median"]
        reach = 1.645 * np.sqrt((widening * rows["spread"]) ** 2 + (new_spread * inherited) ** 2 + 1 / (median + 1))
        lower, upper, truth = np.log1p([median * np.exp(-reach), median * np.exp(reach), rows[name]])
        found |= {
            f"{name} holds": (lower <= truth) & (truth <= upper),
            f"{name} score": interval_score(lower, upper, truth),
        }
    return pd.DataFrame(found, rows.index).astype(float)


def mean(table: pd.DataFrame, projects: pd.Series) -> pd.Series:
    """A project counts as ten cuts at most, since its cuts overlap."""
    weights = np.minimum(10 / projects.map(projects.value_counts()), 1)
    return table.mul(weights, axis=0).sum() / weights.sum()


def fitted(rows: pd.DataFrame) -> np.ndarray:
    def loss(values: np.ndarray) -> float:
        return mean(scores(rows, *np.abs(values)), rows["project"])[["whole score", "new score"]].sum()

    return np.abs(minimize(loss, [1, 1, 0.4], method="Nelder-Mead", tol=0.01).x) * (1, SAFETY, SAFETY)


def show(rows: pd.DataFrame) -> None:
    print("Fitted factor, widening and new spread:", fitted(rows).round(2))
    released = scores(rows, CODE.factor, CODE.widening, CODE.new_spread)
    unseen = pd.concat(scores(own, *fitted(rows.drop(own.index))) for _, own in rows.groupby("project"))
    for title, table in {"As released": released, "Each project left out": unseen}.items():
        print(title, mean(table, rows["project"]).round(2).to_dict())
    print(unseen.groupby(rows["project"]).mean().round(2))
    print(mean(rows.filter(like="next "), rows["project"]).round(2).to_dict())
    logs = np.log1p(rows[["new", "new median"]])
    print(
        "The new code follows by", round((logs - logs.groupby(rows["project"]).transform("mean")).corr().iloc[0, 1], 2)
    )


if __name__ == "__main__":
    show(pd.DataFrame([with_medians(*cut) for pair in sys.argv[1:] for cut in cuts(*pair.split("=", 1))]))
