"""Each folder here holds synthetic files as a release wrote them. Add a folder for a new format; never change one."""

import json
import shutil
from pathlib import Path

import pytest
from support.nights import Nights

from faultcast.analysis.result import Result
from faultcast.evidence.verify import verify
from faultcast.inputs.trackers import sync
from faultcast.portfolio.history.database import open_history
from faultcast.portfolio.run_folders import Runs
from faultcast.settings.configuration import load


@pytest.fixture(params=["v1", "v2", "v3", "v4"])
def stored(request, tmp_path):
    return shutil.copytree(Path(__file__).with_name(request.param), tmp_path / "stored")


def test_a_run_folder_opens(stored):
    (folder,) = stored.glob("output/synthetic/*")
    assert Result.model_validate_json((folder / "result.json").read_bytes()).data.faults == 31
    assert verify(folder).outcome == "verified"


def test_a_history_opens_and_its_waiting_alert_arrives(stored, web, monkeypatch):
    monkeypatch.setenv("HOOK", web.hook)
    with open_history(Runs(stored / "output"), load(stored / "faultcast.toml")) as history:
        assert [run.faults for run in history.earlier_runs("synthetic")] == [31]
        assert [summary.status for summary in history.latest()] == ["firing"]
        assert history.outbox.deliver() == []
    (title,) = web.titles()
    assert title.startswith("[faultcast] ALERT: synthetic: residual faults")


# Records are compared only with those of a run that noted its settings, as runs before version 3 did not.
@pytest.mark.parametrize(
    ("stored", "changes"), [("v1", None), ("v2", None), ("v3", ()), ("v4", ())], indirect=["stored"]
)
def test_its_standing_alert_is_not_told_again_and_ends_with_its_figure(stored, changes, web, monkeypatch):
    monkeypatch.setenv("HOOK", web.hook)
    nights, config = Nights(stored, 'output = "output"'), (stored / "faultcast.toml").read_text()
    nights.run(config)
    assert (len(web.titles()), len(nights.results["synthetic"].earlier_runs)) == (1, 1)
    assert (nights.results["synthetic"].changes, nights.results["synthetic"].moves) == (changes, {})
    nights.run(config.replace('"synthetic"', '"another"').replace("alert =", "# alert ="))
    assert web.titles()[1:] == ["[faultcast] ENDED: synthetic: residual faults no longer judged"]
    assert "against a limit of 0" in web.accepted[1].body["message"]


def test_a_limit_that_changes_with_the_upgrade_ends_with_its_stored_figure(stored, web, monkeypatch):
    monkeypatch.setenv("HOOK", web.hook)
    (result,) = stored.glob("output/synthetic/*/result.json")
    median = json.loads(result.read_text())["residual"]["median"]
    Nights(stored, 'output = "output"').run((stored / "faultcast.toml").read_text().replace("above = 0", "above = 999"))
    assert web.titles()[1].startswith("[faultcast] ENDED: synthetic")
    assert f"it was {median:g} (90% range" in web.accepted[1].body["message"]


def test_a_tracker_cache_opens(stored):
    assert sync.load(stored / "cache.sqlite").issues["1"]["created_at"] == "2026-01-01T00:00:00Z"
