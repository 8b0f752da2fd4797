"""Tries the lines changed as the exposure (the Cape Cod method), with each project left out in turn.

python benchmarks/exposure.py PROJECT=CLONE..., for projects of the reference data's origins.

Past tickets give the faults for each changed line, and so those that the latest changes still hide. The median is
multiplied by a power of that figure's ratio to the same for steady change. A power of 0 is the method as released.
"""

import re
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from scoring import interval_score
from tune_latent import ORIGINS, cuts

from faultcast.forecast.versions import LATEST
from faultcast.inputs.repository import git, product_code

SOURCES = [f"*.{ending}" for ending in ("c", "cc", "cpp", "h", "java", "scala", "clj", "py", "js", "ts", "go", "rs")]
SOURCES += [":!*.min.js", ":!*-min-*", ":!*/generated/*", ":!*bundle*"]
POWERS, SWEEPING = np.arange(0, 1.01, 0.25), 2000


def lines_changed(clone: Path) -> pd.Series:
    """Give the lines of code that each commit added. No commit counts for more than a large feature."""
    added = {}
    for entry in git.ask(clone, "log", "--no-merges", "--numstat", "--format=%x00%ct", "--", *SOURCES).split("\0")[1:]:
        lines = sum(int(n) for n, path in re.findall(r"(?m)^(\d+)\t\d+\t(.*)", entry) if product_code.is_code(path))
        time = int(entry.split()[0])
        added[time] = added.get(time, 0) + min(lines, SWEEPING)
    return pd.Series(added.values(), pd.to_datetime(list(added), unit="s"))


def ratio(changed: pd.Series, now: pd.Timestamp, median: float) -> float:
    past = changed[changed.index < now]
    weekly = np.bincount((now - past.index).days // 7, past.to_numpy())
    ages, recent = np.arange(len(weekly)), 0.5 ** (np.arange(len(weekly)) / LATEST.latent.pace_half_life)

    def hidden(wait: np.ndarray) -> np.ndarray:
        return median / (median + wait)

    def weeks_of_pace(change: np.ndarray) -> float:
        found = np.convolve(change[::-1], hidden(ages) - hidden(ages + 1))[: len(change)][::-1]
        return change @ (hidden(ages) - hidden(ages + LATEST.latent.window)) / (recent @ found)

    return weeks_of_pace(weekly) / weeks_of_pace(np.ones_like(weekly))


rows = []
for project, clone in (argument.split("=", 1) for argument in sys.argv[1:]):
    changed = lines_changed(Path(clone))
    for cut in (cut for cut in cuts(ORIGINS / f"{project}.csv") if cut["question"] == "product" and cut["dates"]):
        latent = LATEST.state_of(cut["case"]).main_line
        factor = ratio(changed, pd.Timestamp(cut["case"].observation.calendar[-1]), np.median(latent.hiding.hidden))
        for power in POWERS:
            ends = latent.scaled(factor**power).faults().range()
            lower, middle, upper, truth = np.log1p([ends.lower, ends.median, ends.upper, cut["truth"]])
            rows.append((project, power, interval_score(lower, upper, truth), abs(middle - truth)))
if rows:
    table = pd.DataFrame(rows, columns=["project", "power", "score", "error"])
    scores, errors = (table.pivot_table(name, "project", "power") for name in ("score", "error"))
    print("Score", scores.round(2), "Log error of the median", errors.round(2), sep="\n")
    chosen = {project: scores.drop(project).mean().idxmin() for project in scores.index}
    for name, figures in {"score": scores, "error": errors}.items():
        unseen = np.mean([figures.loc[project, power] for project, power in chosen.items()])
        print(
            f"The {name} with the power chosen on the other projects: {unseen:.2f}; with none: {figures[0].mean():.2f}"
        )
