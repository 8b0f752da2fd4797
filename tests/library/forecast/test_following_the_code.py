"""Method 4 on a synthetic project in a real repository: each week writes 40 lines in each of two files."""

import json
import re
from datetime import UTC, date, datetime, timedelta

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad
from support.files import tool, write
from support.nights import Nights
from support.repository import Change, git, import_history

from faultcast.analysis.pipeline import BRIEF, evaluate
from faultcast.api import case_for
from faultcast.evidence.stored_case import StoredCase
from faultcast.inputs.repository.changes import Edit, _edits_in
from faultcast.report.branding import Branding

START, WEEKS, FILES = date(2020, 1, 6), 160, 16


def on(week):
    return START + timedelta(weeks=week)


def at(week):
    return int(datetime.combine(on(week), datetime.min.time(), UTC).timestamp()) + 3600


def lines(name, count):
    return "".join(f'{name}_{number} = call("{name}", {number})\n' for number in range(count))


def history(weeks=WEEKS):
    """The changes, and the files that they leave. Few name a ticket, since blaming takes most of the time."""
    files, changes = {}, []
    for week in range(weeks):
        paths = [f"{'core' if number % 4 else 'ui'}/f{number}.py" for number in (week % FILES, (week + 5) % FILES)]
        files |= {path: files.get(path, "") + lines(f"w{week}{path[0]}{path[-4]}", 40) for path in paths}
        changes.append(
            Change(
                at(week + 0.3),
                f"APP-{week * 100} Fix" if week % 20 == 0 else "Work",
                {path: files[path] for path in paths},
            )
        )
    return changes, files


CHANGES, SOURCES = history()


def export(folder, last_quarter=5, weeks=WEEKS):
    rows = [
        f"APP-{week * 100 + number},Bug,Fixed,{on(week)},{on(week + 0.4)},{1 + week // 50}.0\n"
        for week in range(weeks)
        for number in range(last_quarter if week >= WEEKS - 12 else 5)
    ]
    still_open = [f"APP-99999{week},Bug,Open,{on(week)},,\n" for week in range(3)]
    return write(folder / "export.csv", "Id,Type,Status,Created,Resolved,Version\n" + "".join(rows + still_open))


def case_of(folder, changes=CHANGES, last_quarter=5, **options):
    code = folder / "code"
    if changes and not code.exists():
        import_history(code, changes)
    options = {"end": on(WEEKS), "size_kloc": 10, "repository": code if changes else None} | options
    return case_for(export(folder, last_quarter), **options)


def analyze(*arguments, **options):
    return evaluate(case_of(*arguments, **options), BRIEF)


def then(files, week=WEEKS - 0.1):
    return [*CHANGES, Change(at(week), "Change", files)]


MODULE = {f"added/m{number}.py": lines(f"m{number}", 400) for number in range(8)}


@pytest.fixture(scope="module")
def usual(tmp_path_factory):
    return analyze(tmp_path_factory.mktemp("usual"))


def test_an_even_history_gives_the_figure_that_the_docs_derive(usual):
    def found(start, end):
        return quad(lambda age: np.exp(-age / 300) / (age + 8), start, end)[0]

    day = 2 * (41**0.35 - 1)
    exposure, ages = day * (1 + day) ** -0.1, np.arange(WEEKS) + 0.85
    code = usual.estimate.code
    assert code.hidden == approx(sum(exposure * found(age, age + 156) for age in ages), rel=0.01)
    assert code.hidden_new == approx(sum(exposure * found(age, age + 156) for age in ages[:26]), rel=0.02)
    weeks = np.arange(WEEKS)
    weights, due = (
        0.5 ** (weeks / 52) * np.minimum((weeks + 0.5) / 18, 1),
        [exposure * found(0, WEEKS - w) for w in weeks],
    )
    weight = np.bincount(weeks // 13, weights)
    rates = 5 * weight / np.bincount(weeks // 13, weights * due)
    # The rates rise with age, and the fifth quarter holds the middle of the weight.
    assert code.rate == approx(np.average(np.minimum(rates, 1.6 * rates[4]), weights=weight), rel=0.03)
    assert usual.residual.median == approx(code.rate * code.hidden * code.level, rel=0.01)
    assert usual.estimate.new_times_usual == approx(1, abs=0.05)
    assert (code.since_is, code.is_scored, code.lines) == ("default", True, approx(26 * 80, abs=80))


def test_a_merge_raises_the_figure_and_its_revert_takes_that_back(tmp_path, usual):
    merged = analyze(tmp_path, then(MODULE))
    assert merged.residual.median > 1.12 * usual.residual.median and merged.estimate.new_times_usual > 1.2
    (tmp_path / "reverted").mkdir()
    reverted = [*then(MODULE), Change(at(WEEKS - 0.05), "Revert", dict.fromkeys(MODULE))]
    assert analyze(tmp_path / "reverted", reverted).residual.median == approx(usual.residual.median, rel=0.01)


def test_a_freeze_lowers_it(tmp_path, usual):
    changes, files = history(WEEKS - 13)
    for week in range(WEEKS - 13, WEEKS):
        files["core/f1.py"] += f"check({week})\n"
        changes.append(Change(at(week + 0.3), "Fix", {"core/f1.py": files["core/f1.py"]}))
    assert analyze(tmp_path, changes).residual.median < 0.93 * usual.residual.median


@pytest.mark.parametrize("changes", [CHANGES, None], ids=["with a repository", "from the export alone"])
def test_an_odd_quarter_of_tickets_moves_it_little(tmp_path, changes):
    quiet, real, burst = (analyze(tmp_path, changes, tickets).residual.median for tickets in (1, 5, 15))
    assert 0.9 * real <= quiet <= real <= burst <= 1.12 * real


def test_a_stale_clone_is_told_and_does_not_lower_it(tmp_path, usual):
    stale = analyze(tmp_path, CHANGES[:-13])
    assert stale.residual.median >= 0.97 * usual.residual.median and stale.estimate.code.stale_weeks > 13
    assert f"The clone's last commit is of {on(WEEKS - 14 + 0.3)}" in " ".join(stale.warnings)


HALVES = {path: text.splitlines(keepends=True) for path, text in SOURCES.items()}
HARMLESS = {
    "moved": dict.fromkeys(SOURCES) | {f"src/{path}": f"import src\n{text}" for path, text in SOURCES.items()},
    "quotes": {path: text.replace('"', "'") for path, text in SOURCES.items()},
    "rewrapped": {path: text.replace("(", "(\n    ").replace(")", ",\n)") for path, text in SOURCES.items()},
    "split": dict.fromkeys(SOURCES)
    | {f"{path}{n}.py": "".join(rows[n::3]) for path, rows in HALVES.items() for n in range(3)},
    "comments": {path: "# Licence\n" * 20 + text for path, text in SOURCES.items()},
    "tests": {"tests/test_a.py": lines("t", 5000), "core/a_test.py": lines("u", 5000)},
    "vendored": {
        "third_party/lib.py": lines("v", 5000),
        "lib/x.py": lines("x", 5000),
        ".gitattributes": "lib/** linguist-vendored\n",
    },
    "generated": {"core/api.py": "# Code generated by a tool. DO NOT EDIT.\n" + lines("g", 5000)},
}


@pytest.mark.parametrize("kind", HARMLESS)
def test_what_writes_no_product_code_moves_nothing(tmp_path, usual, kind):
    result = analyze(tmp_path, then(HARMLESS[kind]))
    assert (result.residual, result.residual_new) == (usual.residual, usual.residual_new)


def test_one_huge_file_does_not_turn_a_broken_density_into_a_met_one(tmp_path, usual):
    tool("cloc")
    size = WEEKS * 80 / 1000
    limit = {"metric": "latent-fault-density", "above": 0.8 * usual.residual.median / size}
    result = analyze(tmp_path, then({"core/huge.py": lines("h", 60_000)}), alert=limit, size_kloc=None)
    alert = result.alerts[0]
    assert alert.figure.median < alert.limit and (alert.state, alert.cause.name) == ("firing", "met-by-growth")
    assert result.assessment.verdict != "pass"


def test_a_release_is_its_own_commits_and_the_unreleased_version_is_the_main_line(tmp_path):
    code = import_history(tmp_path / "code", CHANGES)
    for tag, week in {"v1.0": 50, "v2.0": 100, "v3.0": 150}.items():
        git(code, "tag", tag, f"main~{WEEKS - week}")
    before = analyze(tmp_path, filter={"versions": ["3.0"]})
    assert (before.estimate.code.since, before.estimate.code.lines) == ("2.0", 50 * 80)
    assert before.estimate.new_times_usual == approx(1, abs=0.01)
    git(tmp_path, "clone", "--branch", "v3.0", code, work := tmp_path / "work")
    for path, text in MODULE.items():
        write(work / path, text)
    git(work, "add", "--all")
    git(work, "commit", "--message", "A feature on the branch", day=on(155))
    git(work, "push", "--force", "origin", "HEAD:refs/tags/v3.0")
    after, main = analyze(tmp_path, filter={"versions": ["3.0"]}), analyze(tmp_path)
    assert after.estimate.code.lines == 50 * 80 + 3200 and after.residual_new.median > before.residual_new.median
    assert (main.estimate.code.since, main.estimate.code.lines) == ("3.0", 10 * 80) and not main.estimate.code.is_scored
    assert analyze(tmp_path, filter={"versions": ["4.0"]}).residual == main.residual


def test_new_code_starts_at_a_day_or_at_any_ref(tmp_path):
    by_day = analyze(tmp_path, new_since=str(on(WEEKS - 40)))
    git(tmp_path / "code", "branch", "base", "main~40")
    for ref in ("base", git(tmp_path / "code", "rev-parse", "--short", "base")):
        by_ref = analyze(tmp_path, new_since=ref)
        assert by_ref.estimate.code.lines == 40 * 80
        assert by_ref.residual_new.median == approx(by_day.residual_new.median, rel=0.02)
    unknown = analyze(tmp_path, new_since="nothing", limit=10_000)
    assert unknown.status == "undetermined" and "no tag, branch or commit 'nothing'" in " ".join(unknown.warnings)


def test_a_day_for_the_new_code_leaves_each_release_its_own(tmp_path):
    code = import_history(tmp_path / "code", CHANGES)
    for tag, week in {"v1.0": 50, "v2.0": 100, "v3.0": 150}.items():
        git(code, "tag", tag, f"main~{WEEKS - week}")
    plain, by_day = (analyze(tmp_path, **options).comparison.releases for options in ({}, {"new_since": on(155)}))
    assert plain[1].residual_new.median > 0 and by_day == plain


def test_no_limit_is_met_by_new_code_that_starts_after_the_data(tmp_path):
    result = analyze(tmp_path, new_since=on(WEEKS + 1), alert={"metric": "new-residual-faults", "above": 1})
    assert result.residual_new.median is None and "Check new_since" in " ".join(result.warnings)
    assert [alert.state for alert in result.alerts if not alert.about_source] == ["undetermined"]


def test_from_the_export_alone_the_main_line_has_no_new_code(tmp_path):
    result = analyze(tmp_path, None, new_since=on(100))
    assert result.residual_new.median is None and "new_since needs a repository" in " ".join(result.warnings)


def test_the_folders_are_ranked_by_fixes_and_changes_unless_the_links_are_few(tmp_path, usual):
    assert usual.repository.folders == ()  # Eight of 800 fixed faults are linked.
    named = [
        change._replace(message=" ".join(f"APP-{(week - n // 5) * 100 + n % 5}" for n in range(10)))
        if week > 90 and week % 2
        else change
        for week, change in enumerate(CHANGES)
    ]
    core, ui = analyze(tmp_path, named).repository.folders
    assert (core.name, core.share_of_residual, ui.name) == ("core/", approx(0.75, abs=0.05), "ui/")


def test_the_evidence_gives_the_figure_with_no_repository(tmp_path, usual):
    case = case_of(tmp_path)
    stored = StoredCase.of(case, Branding()).model_dump_json()
    (tmp_path / "code").rename(tmp_path / "gone")
    again = evaluate(StoredCase.model_validate_json(stored).case(case.observation.ledger), BRIEF)
    assert again.estimate.code == usual.estimate.code and "synthetic" not in json.dumps(
        json.loads(stored)["observation"]["code"]
    )


def test_the_account_of_a_move_adds_up(tmp_path):
    nights, product = Nights(tmp_path, ""), '[[product]]\nname = "app"\nrepository = "{}"\nsize_kloc = 10\n{}'
    source, medians = 'source = { file = "export.csv", archived = true }', []
    for weeks, changes in ((WEEKS - 2, CHANGES[:-2]), (WEEKS, [*CHANGES[:-2], Change(at(WEEKS - 1), "Add", MODULE)])):
        import_history(tmp_path / str(weeks), changes)
        (tmp_path / "code").unlink(missing_ok=True)
        (tmp_path / "code").symlink_to(tmp_path / str(weeks))
        export(tmp_path, weeks=weeks)
        nights.run(product.format("code", source))
        medians.append(nights.results["app"].residual.median)
    said = nights.results["app"].moved["residual-faults"]
    move, merged, time = map(
        int, re.search(r"up (\d+).* 3,200 lines were merged in added/ \(\+(\d+)\); time took (\d+)", said).groups()
    )
    tickets = int(found[1]) if (found := re.search(r"per change \(([-+]\d+)\)", said)) else 0
    assert move == medians[1] - medians[0] == merged - time + tickets and abs(tickets) < 0.2 * merged


def test_a_path_that_git_quotes_is_read():
    diff = b'\ndiff --git x\nnew file mode 100644\n--- /dev/null\n+++ "b/\\303\\251 \\"a.py"\t\n@@ -0,0 +1 @@\n+a = 1\n'
    assert list(_edits_in(diff)) == [Edit('é "a.py', 1, 1, "created", "")]
