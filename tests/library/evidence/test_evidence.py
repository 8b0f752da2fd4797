import json
from dataclasses import replace

import pytest
from support.files import write
from support.reports import CASE

from faultcast import InputError
from faultcast.core.errors import FaultcastError
from faultcast.core.values import Range
from faultcast.evidence import stored_case
from faultcast.evidence.bundle import INPUTS, MANIFEST, PDF, RECORDS, RESULT, digest, render
from faultcast.evidence.compare_figures import differences
from faultcast.evidence.verify import verify
from faultcast.portfolio.run_folders import write_report
from faultcast.report.branding import Branding


def verified(folder, files, *, rehash=False):
    if rehash:
        hashes = {name: digest(content) for name, content in files.items() if name != MANIFEST}
        files = files | {MANIFEST: json.dumps(json.loads(files[MANIFEST]) | {"sha256": hashes}).encode()}
    for name, content in files.items():
        write(folder / name, content)
    return verify(folder)


def flattering(result):
    return result.model_copy(update={"residual": Range(lower=0, median=1, upper=2)})


def test_an_untouched_run_verifies(tmp_path, files):
    assert verified(tmp_path, files).outcome == "verified"


@pytest.mark.parametrize("name", [RESULT, INPUTS, RECORDS, PDF])
def test_one_changed_byte_names_its_file(tmp_path, files, name):
    content = bytearray(files[name])
    content[len(content) // 2] ^= 1
    found = verified(tmp_path, files | {name: bytes(content)})
    assert found.outcome == "changed"
    assert [finding.partition(":")[0] for finding in found.findings] == [name]


def test_a_changed_figure_with_a_new_manifest_fails(tmp_path, files, result):
    found = verified(tmp_path, files | {RESULT: json.dumps(flattering(result).to_dict()).encode()}, rehash=True)
    assert (found.outcome, found.findings[0][: len(RESULT)]) == ("changed", RESULT)


def test_a_figure_changed_in_every_file_fails_against_the_evidence(tmp_path, result):
    found = verified(tmp_path, render(CASE, flattering(result), Branding()))
    assert found.outcome == "changed"
    assert "residual.median is 1.0" in " ".join(found.findings)


def test_a_difference_from_another_version_is_told_apart(tmp_path, result, monkeypatch):
    older = stored_case.versions() | {"faultcast": "0.0.1"}
    monkeypatch.setattr(stored_case, "versions", lambda: older)
    found = verified(tmp_path, render(CASE, flattering(result), Branding()))
    assert found.outcome == "other version"
    assert "faultcast 0.0.1" in found.findings[0]


def test_a_report_replaces_only_a_report(tmp_path, files):
    write_report(tmp_path / "ours", files)
    write_report(tmp_path / "ours", files)
    theirs = write(tmp_path / "theirs" / PDF, "a thesis")
    with pytest.raises(InputError, match="did not write"):
        write_report(theirs.parent, files)
    assert theirs.read_text() == "a thesis"


def test_of_an_earlier_release_only_figures_and_states_are_compared(tmp_path, result, monkeypatch):
    reworded = result.model_copy(update={"estimate": result.estimate.model_copy(update={"reason": "Other words."})})
    assert verified(tmp_path, render(CASE, reworded, Branding())).outcome == "changed"
    older = stored_case.versions() | {"faultcast source": "other"}
    monkeypatch.setattr(stored_case, "versions", lambda: older)
    assert verified(tmp_path, render(CASE, reworded, Branding())).outcome == "verified"
    assert (
        verified(tmp_path, render(CASE, result.model_copy(update={"status": "ok"}), Branding())).outcome != "verified"
    )


def test_a_method_from_a_later_release_asks_for_an_upgrade(tmp_path, result):
    with pytest.raises(FaultcastError, match="method 99 is newer"):
        verified(tmp_path, render(replace(CASE, method=99), result, Branding()))


@pytest.mark.parametrize(
    ("part", "fresh", "differs"),
    [("diagnostics", 17.517, False), ("diagnostics", 17.8, True), ("parameters", 17.517, True)],
)
def test_only_diagnostics_may_move_as_far_as_two_processors_have_moved_one(part, fresh, differs):
    stored, again = ({"fits": {"log-normal": {part: {"figure": value}}}} for value in (17.472, fresh))
    assert any(differences(stored, again, same_release=True)) is differs
