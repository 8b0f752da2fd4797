"""The whole of `analyze` on 100 weeks of synthetic counts, against surpyval's five fits, and on a large tracker."""

import sys
import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path

from timing import ROOT, best_of, show, surpyval_fits, synthetic_weeks

import faultcast
from faultcast.analysis.pipeline import evaluate
from faultcast.api import case_for

sys.path.append(str(ROOT / "tests"))
from support.synthetic import export, release_train


def analyze_by(method: int, **options: object) -> object:
    return evaluate(replace(case_for(**options), method=method))


sets = [synthetic_weeks(seed) for seed in range(5)]
ours, theirs = best_of(4, lambda: [faultcast.analyze(data, limit=25) for data in sets], lambda: surpyval_fits(sets))
show("analyze over surpyval's five fits", ours / theirs, "<=1", f"{200 * ours:.0f} ms against {200 * theirs:.0f} ms")

with tempfile.TemporaryDirectory() as folder:
    options = export(release_train(0, releases=180, every=3, size=67), 545, Path(folder, "tracker.csv"))
    for name, wanted in {"the whole tracker": None, "one release": {"versions": ["178.0"]}}.items():
        new, old = best_of(8, *(partial(analyze_by, method, **options, filter=wanted) for method in (4, 2)))
        show(
            f"12,000 records in 180 versions, {name}: method 4 over method 2", new / old, "<=1", f"{1000 * new:.0f} ms"
        )
