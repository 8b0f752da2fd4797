"""Store runs of one forecast method on synthetic data, in tests/stored/methods. Do so once, as it is released.

python scripts/pin_method.py NUMBER
"""

import json
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from faultcast import Counts, Times
from faultcast.analysis.pipeline import evaluate
from faultcast.api import case_for
from faultcast.evidence.bundle import MANIFEST, PDF, render
from faultcast.forecast.versions import VERSIONS
from faultcast.report.branding import Branding

TESTS = Path(__file__).parent.parent / "tests"
sys.path.append(str(TESTS))
from support import constants, synthetic  # noqa: E402
from support.repository import Change, import_history  # noqa: E402

LIMITS = [
    {"metric": "residual-faults", "above": 20},
    {"metric": "residual-plus-open-faults", "above": 60},
    {"metric": "expected-faults", "above": 40},
    {"metric": "latent-fault-density", "above": 0.5},
    {"metric": "failure-intensity", "above": 2},
    {"metric": "open-faults", "above": 3, "severe": True},
    {"metric": "decaying-trend"},
]


def weekly(seed: int, total: int, scale: float, weeks: int) -> Counts:
    found = np.histogram(scale * np.random.default_rng(seed).weibull(1.4, total), np.arange(weeks + 1))[0]
    return Counts(np.arange(1, weeks + 1), found)


def examples(folder: Path, method: int) -> Iterator[tuple[str, dict[str, Any]]]:
    train = synthetic.release_train(1, releases=11, size=40, dismissed=0.2, fix_weeks=9)
    rng = np.random.default_rng(2)
    patches = synthetic.records(rng, 60 + rng.gamma(2, 45, 60), "2.0.1", dismissed=0.2)
    train = pd.concat([train, patches.assign(**{"Issue key": "PATCH-" + patches.index.astype(str)})])
    releases = synthetic.export(train, 275, folder / "releases.csv")
    yield "releases", releases
    yield "release", releases | {"filter": {"versions": ["10.0"]}}
    yield "dated", synthetic.in_test(synthetic.company(10, size=40), 6, 8, folder / "dated.csv")[0]
    yield "young", synthetic.export(synthetic.steady(11, pace=3), 66, folder / "young.csv")
    steady = synthetic.steady(3, weeks=130, pace=2, dismissed=0.2, fix_weeks=9)
    yield "continuous", synthetic.export(steady, 120, folder / "continuous.csv")
    frozen = synthetic.export(synthetic.burning_down(4, total=220, dismissed=0.2), 20, folder / "frozen.csv")
    then = {"metric": "open-faults", "above": 2, "severe": True, "on_ship_date": True}
    yield "ship-date", frozen | {"ship_date": date(2021, 7, 30), "fix_pace": 8, "alert": [*LIMITS, then]}
    yield "named-model", frozen | {"model": "goel-okumoto", "fixes": True}
    yield "borrowing", {"path": weekly(5, 150, 20, 9), "like": [weekly(6, 140, 18, 60), weekly(7, 40, 9, 40)]}
    yield "failure-times", {"path": Times(np.sort(np.random.default_rng(8).exponential(30, 45)).round(2), 160)}
    hours = np.linspace(60, 6, 24).round()
    found = np.random.default_rng(9).poisson(hours / 4)
    pd.DataFrame({"week": range(1, 25), "hours": hours, "faults": found}).to_csv(folder / "effort.csv", index=False)
    yield "effort", {"path": folder / "effort.csv", "columns": {"effort": "hours"}, "planned_effort": 1000}
    if method >= 4:
        yield from later_examples(folder, releases)


def later_examples(folder: Path, releases: dict[str, Any]) -> Iterator[tuple[str, dict[str, Any]]]:
    """Add what only methods from 4 on read: a repository's changes, and a test before a release."""
    start, sizes = int(synthetic.START.timestamp()), np.random.default_rng(10).integers(10, 90, 275)
    changes = []
    for week, size in enumerate(sizes):
        text = "".join(f"w{week}_{line} = call({line})\n" for line in range(size))
        changes.append(Change(start + week * 604_800, "Work", {f"part{week % 3}/f{week}.py": text}))
    code = releases | {"repository": import_history(folder / "code", changes)}
    yield "changes", code
    yield "changes-release", code | {"filter": {"versions": ["10.0"]}}
    limit = {"alert": [*LIMITS, {"metric": "escaped-faults", "times_usual": 1.6}]}
    yield "escapes", synthetic.near_release(synthetic.shipping(1), -2, folder)[0] | limit
    yield "escapes-no-hours", synthetic.near_release(synthetic.shipping(2), 4, folder, blind=True)[0] | limit


def as_lines(rows: list[Any]) -> str:
    return "[\n" + ",\n".join(map(json.dumps, rows)) + "\n]\n"


def pin(method: int) -> None:
    (stored := TESTS / "stored" / "methods" / str(method)).mkdir(parents=True)
    (stored / "constants.json").write_text(as_lines(constants.of_method(VERSIONS[method])))
    (stored.parent / "shared.json").write_text(json.dumps(constants.shared(), indent=0) + "\n")
    with tempfile.TemporaryDirectory() as folder:
        for name, options in examples(Path(folder), method):
            case = replace(case_for(**{"name": name, "size_kloc": 50, "alert": LIMITS} | options), method=method)
            with zipfile.ZipFile(stored / f"{name}.zip", "w", zipfile.ZIP_DEFLATED) as archive:
                for path, content in render(case, evaluate(case), Branding()).items():
                    if path not in (PDF, MANIFEST):
                        archive.writestr(path, content)


if __name__ == "__main__":
    pin(int(sys.argv[1]))
