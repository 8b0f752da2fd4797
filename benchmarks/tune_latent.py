"""Fits the factors and spreads of the faults in the code, and scores each project with those fitted without it.

The truth for some code on some day is the faults reported in the next three years that were in it by then. Faults
with no date are taken to divide as the dated ones do. Two cuts in three keep a third or a tenth of the records.
"""

import json
import tempfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from itertools import cycle
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from scoring import interval_score
from timing import REFERENCE_DATA

from faultcast.api import case_for
from faultcast.forecast.latent.hiding import LatentConstants
from faultcast.forecast.latent.residual import FaultsInCode
from faultcast.forecast.versions import LATENT, LATEST
from faultcast.inputs.cases.case import Case

# Each is multiplied by this. Few projects have dated releases, and as fitted their ranges held too seldom.
FITTED = {"dated_factor": 1, "prior_factor": 1, "dated_spread": 1.15, "prior_spread": 1, "new_spread": 1.55}
WEEK, YEAR, WINDOW = (pd.Timedelta(weeks=weeks) for weeks in (1, 52, 156))
ORIGINS = REFERENCE_DATA / "origins"


def cuts(path: Path) -> Iterator[dict]:
    table = pd.read_csv(path, parse_dates=["Created", "Resolved", "Introduced"], dtype={"Affects Version/s": str})
    days = json.loads((ORIGINS / "releases.json").read_text()).get(path.stem, {})
    tags = pd.DataFrame(days.values(), days.keys(), ["branched", "released"]).apply(pd.to_datetime)
    fault, dated = ~table["Resolution"].isin(("Duplicate", "Invalid")), table.dropna(subset="Introduced")
    # A history that was imported dates nothing before it.
    oldest = dated["Introduced"].min() + YEAR / 2
    first, last = max(table["Created"].min() + YEAR, dated["Created"].min(), oldest), table["Created"].max() - WINDOW
    asked = [(None, day) for day in pd.date_range(first.normalize() + YEAR / 2, last, freq=26 * WEEK)]
    asked += [
        (name, tag.released + (age + 0.15) * WEEK)
        for name, tag in tags.iterrows()
        for age in (0, 26, 78)
        if tag.branched >= oldest
    ]
    draws = np.random.default_rng(1).random(len(table))
    for (version, day), share in zip(asked, cycle((1, 1 / 3, 1 / 10)), strict=False):
        day, kept = day.normalize(), draws < share
        ahead = fault & table["Created"].between(day, day + WINDOW)
        origins, seen = table["Introduced"][ahead].dropna(), table[kept & (table["Created"] < day)].copy()
        named = seen["Affects Version/s"].fillna("").str.split(";").map(lambda names, v=version: v in names)
        if not first <= day <= last or len(origins) < 30 or (named.sum() if version else len(seen)) < 10:
            continue
        branched = tags.branched[version] if version else day
        truths = {"residual": (origins <= branched).mean()}
        if version and (before := tags.branched[tags.branched < branched].max()) <= branched - 13 * WEEK:
            truths["new"] = ((origins > before) & (origins <= branched)).mean()
        pending = ~(seen["Resolved"] < day)
        seen.loc[pending, ["Status", "Resolution", "Resolved", "Introduced"]] = "Open", "", pd.NaT, pd.NaT
        known = {name: tag.branched.date() for name, tag in tags.iterrows() if tag.released < day}
        for blind in (False, True):
            with tempfile.TemporaryDirectory() as folder:
                seen.drop(columns=["Introduced"] * blind).to_csv(export := Path(folder, "export.csv"), index=False)
                wanted = {"filter": version and {"versions": [version]}, "branched": None if blind else known}
                case = case_for(export, end=(day - WEEK / 7).date(), **wanted)
            for name, part in truths.items():
                if not (blind and name == "new"):
                    question = "new part" if name == "new" else "release" if version else "product"
                    labels = {"project": path.stem, "dates": not blind, "question": question}
                    yield labels | {"case": case, "truth": round(part * (ahead & kept).sum())}


def with_constants(case: Case, constants: LatentConstants) -> FaultsInCode:
    return replace(LATEST.state_of(case).residual, latent=constants)


def with_parts(path: Path) -> list[dict]:
    """Add the median for factors of 1, with the dated faults alone and with the prior alone."""
    rows = list(cuts(path))
    for row in rows:
        for key, factors in {"dated": (1, 0), "prior": (0, 1)}.items():
            constants = replace(LATENT, dated_factor=factors[0], prior_factor=factors[1])
            latent = with_constants(row["case"], constants).from_history()[0]
            inputs = latent.inputs()
            row[f"all {key}"] = inputs.pace * inputs.weeks
            row[key] = inputs.pace * inputs.new_weeks if row["question"] == "new part" else row[f"all {key}"]
        row |= {"share": inputs.dated_share, "noise": latent.pace_variance}
    return rows


def fitted(rows: pd.DataFrame) -> LatentConstants:
    """Fit the 95% range, since a new project differs more than the cuts of these do."""
    c = {
        name: rows[name].to_numpy() for name in ("dated", "prior", "all dated", "all prior", "share", "noise", "truth")
    }

    def loss(values: np.ndarray) -> float:
        dated, prior, dated_spread, prior_spread, new_spread = np.abs(values)
        median, whole = (dated * c[f"{of}dated"] + prior * c[f"{of}prior"] + 1e-9 for of in ("", "all "))
        variance = c["share"] * dated_spread**2 + (1 - c["share"]) * prior_spread**2 + c["noise"] + 1 / (median + 1)
        reach = 1.96 * np.sqrt(variance + (new_spread * (1 - median / whole)) ** 2)
        lower, upper, truth = np.log1p([median * np.exp(-reach), median * np.exp(reach), c["truth"]])
        return rows["weight"] @ (upper - lower + 40 * np.maximum(np.maximum(lower - truth, truth - upper), 0))

    best = minimize(loss, [1, 0.5, 0.5, 0.5, 0.5], method="Nelder-Mead").x
    return replace(LATENT, **dict(zip(FITTED, np.abs(best * list(FITTED.values())).round(2).tolist(), strict=True)))


def scored(row: pd.Series, constants: LatentConstants) -> dict:
    state = with_constants(row["case"], constants)
    ends = (state.from_history()[0] if row["question"] == "new part" else state.predictives()[0]).faults().range()
    lower, upper, truth = np.log1p([ends.lower, ends.upper, row["truth"]])
    return {"holds": lower <= truth <= upper, "score": interval_score(lower, upper, truth), "log width": upper - lower}


if __name__ == "__main__":
    if not (paths := sorted(ORIGINS.glob("*.csv"))):
        print(f"Skipped, since {REFERENCE_DATA} holds no origins. Set FAULTCAST_REFERENCE_DATA.")
        raise SystemExit
    with ProcessPoolExecutor() as pool:
        asked = pd.DataFrame([row for some in pool.map(with_parts, paths) for row in some])
    # A project counts as ten cuts at most, since its cuts overlap.
    asked["weight"] = np.minimum(10 / asked.groupby(["dates", "question", "project"])["truth"].transform("size"), 1)
    print("All projects:", {name: getattr(fitted(asked), name) for name in FITTED})
    others = {project: fitted(asked[asked["project"] != project]) for project in asked["project"].unique()}
    unseen = asked.join(pd.DataFrame([scored(row, others[row["project"]]) for _, row in asked.iterrows()]))
    for (dates, question), some in unseen.groupby(["dates", "question"]):
        holds, score, width = (
            np.average(some[name], weights=some["weight"]) for name in ("holds", "score", "log width")
        )
        print(
            f"{question}, {'with' if dates else 'no'} dates: {len(some)} cuts,",
            f"holds {holds:.0%}, score {score:.2f}, {np.exp(width):.1f}-fold",
        )
