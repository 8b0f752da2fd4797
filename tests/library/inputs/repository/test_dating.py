from datetime import date

import pytest
from support.files import tool
from support.repository import FAULTY, FIXED, LATER, commit, git

from faultcast.analysis.pipeline import evaluate
from faultcast.cli import main
from faultcast.evidence.verify import verify
from faultcast.inputs.counting.origins import with_origins
from faultcast.inputs.repository.dating import Repository


@pytest.mark.parametrize(("key", "message"), [("APP-7", "[app-7] Fix b"), ("#7", "Bug 7 - b is wrong")])
def test_a_commit_names_its_ticket(product, key, message):
    product.fix(message)
    assert product.introduced(key) == FAULTY


def test_a_merge_names_its_ticket(product):
    git(product.code, "switch", "--create", "side")
    product.fix("Fix b")
    git(product.code, "switch", "main")
    git(product.code, "merge", "--no-ff", "side", "--message", "Merge branch '7-wrong-b'", day=FIXED)
    assert product.introduced("7") == FAULTY


def test_a_pattern_of_ones_own(product):
    product.fix("Fix b for CR0007")
    assert (product.introduced("7"), product.introduced("7", link_pattern=r"CR(\d+)")) == (None, FAULTY)


def test_tests_comments_white_space_and_generated_files_date_nothing(product):
    others = {"tests/b.py": "t = {}\n", "made.py": "# @generated\ng = {}\n", "gen/x.py": "x = {}\n", "c.py": "# {}\n"}
    files = {name: text.format(1) for name, text in others.items()} | {
        ".gitattributes": "gen/** linguist-generated\n[z-a] linguist-vendored\n"
    }
    product.change("Tidy", LATER, files | {"app.py": "a = 1\nb  =  1\n"})
    product.fix(**{name: text.format(2) for name, text in others.items()})
    assert product.introduced() == FAULTY


def test_a_rename_is_followed_and_an_odd_name_stays_text(product):
    name = '-결제 "x" $(y).py'
    git(product.code, "mv", "--", "app.py", name)
    commit(product.code, "Move", LATER)
    product.change("APP-7", FIXED, {name: "a = 1\nb = 2\n"})
    assert product.introduced() == FAULTY


def test_a_commit_that_comes_to_be_ignored_is_looked_through(product):
    reformat = product.change("Reformat", LATER, {"app.py": "a = 1\nb = (1)\n"})
    product.fix()
    assert product.introduced() == LATER
    product.change("Ignore it", FIXED, {".git-blame-ignore-revs": f"# Style\n{reformat[:8]}  # Short\n"})
    assert product.introduced() == FAULTY


def test_a_fixes_line_outranks_blame(product):
    product.fix(f'APP-7: fix b\n\nFixes: {product.first[:12]} ("Start")')
    assert product.introduced() == "2020-01-01"


def test_a_replay_knows_no_later_fix(product):
    product.fix()
    assert product.introduced(end=date(2020, 6, 20)) is None


def quoted(mark, name="text"):
    return "".join(f"{name}_number_{n} = translate({mark}the word number {n}{mark})\n" for n in range(30))


@pytest.mark.parametrize(
    "sweep",
    [
        {"words.py": quoted('"') + quoted('"', "kept") * 2},
        {"words.py": quoted("'", "kept") * 2, "moved.py": quoted("'")},
        {"words.py": quoted("'", "kept") * 2, "app.py": "a = 1\nb = 1\n" + quoted("'")},
    ],
    ids=["quotes", "moved to a new file", "moved to an old file"],
)
def test_a_sweeping_commit_is_looked_through(product, sweep):
    product.change("Words", "2020-04-01", {"words.py": quoted("'") + quoted("'", "kept") * 2})
    product.change("Tidy", LATER, sweep)
    path, text = list(sweep.items())[-1]
    product.change("APP-7", FIXED, {path: text.replace("text_number_9 = translate", "text_number_9 = escape")})
    assert product.introduced() == "2020-04-01"


def test_a_large_real_change_is_no_sweep(product):
    product.change("Words", "2020-04-01", {"words.py": quoted("'")})
    product.change("Plurals", LATER, {"words.py": (text := quoted("'").replace("translate(", "plural(count, "))})
    product.change("APP-7", FIXED, {"words.py": text.replace("9 = plural", "9 = escape")})
    assert product.introduced() == LATER


def test_rewritten_committer_dates_change_nothing(product):
    product.fix()
    git(product.code, "rebase", "--root", "--force-rebase")
    assert git(product.code, "log", "-1", "--format=%cs") > "2021"
    assert (product.introduced(), product.facts().committed) == (FAULTY, date.fromisoformat(FIXED))


def test_the_closing_commit_of_the_tracker_links_a_squash_merge(product):
    product.fix("Fix b (#12)")
    case = product.case("7")
    hashes = f"{'a' * 40};{git(product.code, 'rev-parse', 'HEAD')}"
    repository, end = Repository.of(case.product, product.folder), case.observation.tally.observed_until
    ledger, read, _ = with_origins(case.observation.ledger.assign(fixed_by=hashes), repository, end, "UTC", "GitHub")
    assert (case.observation.repository.linked, read.facts.linked, str(ledger["introduced"].iloc[0].date())) == (
        0,
        1,
        FAULTY,
    )


def test_an_address_is_the_trackers_if_it_is_the_remotes_or_often_fits(product):
    git(product.code, "remote", "add", "origin", "git@example.invalid:team/app.git")
    product.fix("Fix b\n\nFixes https://example.invalid/other/lib/issues/1")
    commit(product.code, "Fixes https://example.invalid/team/app/issues/2", FIXED)
    for number in range(3, 8):
        commit(product.code, f"See https://bugs.example.invalid/show_bug.cgi?id={number}", FIXED)
    rows = [f"{number},Bug,Fixed,2020-06-01,2020-07-02,1.0" for number in range(1, 7)]
    assert product.facts(key="7", rows=rows).linked == 6


def test_numbers_that_fit_only_by_chance_link_nothing(product):
    product.fix("Fixes " + " ".join(f"#{number}" for number in range(7, 50)))
    rows = [f"{number},Bug,Fixed,2019-06-01,2019-07-02,1.0" for number in range(8, 50)]
    assert product.unusable(key="7", rows=rows) == "repository-unrelated"


def test_a_users_settings_for_diffs_change_nothing(product):
    product.change("Space", LATER, {"app.py": "a = 1\n\nb = 1\n"})
    product.change("APP-7", FIXED, {"app.py": "a = 1\n\nb = 2\n"})
    for key in ("diff.suppressBlankEmpty", "diff.noprefix", "log.follow", "blame.showRoot"):
        git(product.code, "config", key, "true")
    assert product.introduced() == FAULTY


def test_the_repository_is_not_touched_and_its_programs_are_not_run(product, tmp_path):
    product.fix(**{".gitattributes": "*.py diff=own filter=own\n"})
    keys = "core.fsmonitor", "diff.external", "diff.own.textconv", "filter.own.clean", "core.pager", "gpg.program"
    for key in keys:
        git(product.code, "config", key, f"touch {tmp_path / 'ran'}")
    git(product.code, "config", "blame.ignoreRevsFile", "absent")
    (product.code / "app.py").touch()
    before = {path: path.stat().st_mtime_ns for path in product.code.rglob("*")}
    tool("cloc")
    assert product.introduced(size_kloc=None, size={"folder": product.code}) == FAULTY
    assert not (tmp_path / "ran").exists() and {p: p.stat().st_mtime_ns for p in product.code.rglob("*")} == before


def test_a_history_that_begins_with_an_import_is_refused_until_it_is_grafted(product):
    git(product.code, "switch", "--orphan", "imported")
    root = product.change("Import", LATER, {"app.py": "a = 1\nb = 1\n"} | {f"{n}.py": "x = 1\n" for n in range(30)})
    product.fix()
    git(product.code, "branch", "--move", "--force", "main")
    assert "begins with an import" in product.warning()
    git(product.code, "replace", "--graft", root, product.faulty)
    assert product.introduced() == FAULTY


def test_the_report_verifies_without_the_repository_and_names_nobody(product, tmp_path):
    product.fix()
    assert evaluate(product.case()).origins.median_days == 92
    options = "--repository", str(product.code), "--size-kloc=1", "--out", str(out := tmp_path / "out")
    assert main(["report", str(tmp_path / "export.csv"), *options]) == 0
    product.code.rename(tmp_path / "gone")
    assert verify(out).outcome == "verified"
    assert not any(b"example.invalid" in path.read_bytes() for path in out.rglob("*.json"))
