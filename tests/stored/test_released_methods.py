"""Each folder in methods/ holds synthetic runs as that forecast method gave them when it was released."""

import json
import zipfile
from dataclasses import asdict
from functools import cache
from pathlib import Path

import pytest

from faultcast.analysis.pipeline import evaluate
from faultcast.evidence import records_csv
from faultcast.evidence.bundle import INPUTS, RECORDS, RESULT
from faultcast.evidence.compare_figures import differences
from faultcast.evidence.stored_case import StoredCase
from faultcast.forecast.versions import VERSIONS

METHODS = Path(__file__).with_name("methods")
RUNS = sorted(METHODS.glob("*/*.zip"))


@cache
def stored(path):
    with zipfile.ZipFile(path) as run:
        ledger = records_csv.from_csv(run.read(RECORDS)) if RECORDS in run.namelist() else None
        result = json.loads(run.read(RESULT))
        del result["run"]["faultcast_version"]
        return StoredCase.model_validate_json(run.read(INPUTS)).case(ledger), result


def moved_figures(path):
    case, result = stored(path)
    return list(differences(result, evaluate(case).to_dict(), same_release=False))


@pytest.mark.parametrize("path", RUNS, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_a_released_method_gives_the_figures_that_it_gave(path):
    assert moved_figures(path) == []


@pytest.mark.parametrize(
    ("name", "development"),
    [("release", "release"), ("releases", "releases"), ("continuous", "continuous"), ("ship-date", "frozen")],
)
def test_the_runs_cover_each_kind_of_development(name, development):
    assert stored(METHODS / "2" / f"{name}.zip")[1]["estimate"]["development"] == development


@pytest.mark.parametrize("number", VERSIONS)
def test_a_released_method_keeps_its_constants(number):
    """A threshold moves a figure only where a run lies near it, so the runs alone cannot hold them all."""
    released = json.loads((METHODS / str(number) / "constants.json").read_text())
    assert list(differences(released, json.loads(json.dumps(asdict(VERSIONS[number]))), same_release=False)) == []
