"""Each folder in methods/ holds synthetic runs as that forecast method gave them when it was released."""

import json
import os
import subprocess
import sys
import zipfile
from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest
from support import constants

from faultcast.analysis.pipeline import evaluate
from faultcast.core.text import causes
from faultcast.evidence import records_csv
from faultcast.evidence.bundle import INPUTS, RECORDS, RESULT
from faultcast.evidence.compare_figures import differences
from faultcast.evidence.processor import results_of
from faultcast.evidence.stored_case import StoredCase
from faultcast.forecast.versions import VERSIONS
from faultcast.settings.metric_catalogue import CATALOGUE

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
    for fresh in results_of(case):
        if not (moved := list(differences(result, fresh.to_dict(), same_release=False))):
            break
    return moved


@pytest.mark.parametrize("path", RUNS, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_a_released_method_gives_the_figures_that_it_gave(path):
    assert moved_figures(path) == []


@pytest.mark.parametrize(
    ("name", "development"),
    [("release", "release"), ("releases", "releases"), ("continuous", "continuous"), ("ship-date", "frozen")],
)
def test_the_runs_cover_each_kind_of_development(name, development):
    assert stored(METHODS / "2" / f"{name}.zip")[1]["estimate"]["development"] == development


@pytest.mark.parametrize("number", sorted(int(folder.name) for folder in METHODS.glob("[0-9]")))
def test_a_released_method_keeps_its_constants(number):
    """A threshold moves a figure only where a run lies near it, so the runs alone cannot hold them all."""
    released = json.loads((METHODS / str(number) / "constants.json").read_text())
    assert [each for each in released if each not in constants.of_method(VERSIONS[number])] == []


def test_the_constants_that_all_methods_share_are_as_released():
    """A number that must change for a new method moves into `Method`, and out of this file."""
    released, now = json.loads((METHODS / "shared.json").read_text()), constants.shared()
    assert {name: now.get(name) for name, values in released.items() if not set(values) <= {*now.get(name, ())}} == {}


def test_rewording_every_sentence_and_title_moves_no_figure(monkeypatch):
    for name, text in causes.SENTENCES.items():
        monkeypatch.setitem(causes.SENTENCES, name, f"In other words: {text}")
    for name, metric in CATALOGUE.items():
        monkeypatch.setitem(CATALOGUE, name, replace(metric, title=f"Another {metric.title}"))
    runs = [METHODS / "1/ship-date.zip", METHODS / "3/release.zip", *METHODS.glob("3/nights-*.zip")]
    assert [moved_figures(path) for path in runs] == [[]] * len(runs)
    assert evaluate(stored(runs[0])[0]).alerts[0].reason.startswith("In other words")


@pytest.mark.parametrize(
    ("was", "now"),
    [
        ({"status": "no limit"}, {"status": "ok"}),
        ({"name": "met"}, {"name": "exceeded"}),
        ({"name": "b c"}, {"name": "my app"}),
    ],
)
def test_a_state_a_cause_or_the_users_own_words_are_not_taken_for_wording(was, now):
    assert list(differences(was, now, same_release=False, evidence='{"name": "my app"}'))


def test_a_run_from_a_processor_without_avx512_verifies_on_any():
    """The suite turns AVX-512 off, so this one test runs as a user's command would. That run's range moves by 1."""
    code = "import runpy, sys; m = runpy.run_path(sys.argv[1]); assert not m['moved_figures'](sys.argv[2])"
    environment = {name: value for name, value in os.environ.items() if name != "NPY_DISABLE_CPU_FEATURES"}
    subprocess.run(
        [sys.executable, "-c", code, __file__, METHODS / "1/release.zip"],
        env=environment,
        cwd=METHODS.parents[1],
        check=True,
    )
