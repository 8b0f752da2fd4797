import shutil
from datetime import date

import pytest
from support.files import ROOT, tool, write
from support.pages import text_of
from support.repository import commit, git, python

from faultcast.analysis.pipeline import evaluate
from faultcast.api import case_for
from faultcast.cli import main
from faultcast.evidence.verify import verify
from faultcast.inputs.repository.blame import Blamer

FAULTY, LATER, FIXED = "2020-03-01", "2020-05-01", "2020-07-01"


class Product:
    """A real repository whose app.py gained the line `b = 1` on FAULTY, and a tracker with one fault."""

    def __init__(self, folder):
        self.folder, self.code = folder, folder / "code"
        self.code.mkdir()
        git(self.code, "init", "--initial-branch=main")
        self.first = self.change("Start", "2020-01-01", {"app.py": "a = 1\n"})
        self.faulty = self.change("Add b", FAULTY, {"app.py": "a = 1\nb = 1\n"})

    def change(self, message, day, files):
        for name, text in files.items():
            write(self.code / name, text)
        return commit(self.code, message, day)

    def fix(self, message="APP-7: fix b", **more):
        self.change(message, FIXED, {"app.py": "a = 1\nb = 2\n", **more})

    def case(self, key="APP-7", **options):
        rows = f"Id,Type,Status,Created,Resolved,Version\n{key},Bug,Fixed,2020-06-01,2020-07-02,1.0\n"
        return case_for(write(self.folder / "export.csv", rows), **{"repository": self.code, "size_kloc": 1} | options)

    def introduced(self, *key, **options):
        ledger = self.case(*key, **options).observation.ledger
        return str(ledger["introduced"].iloc[0].date()) if "introduced" in ledger else None

    def warning(self, **options):
        return self.case(**options).observation.tally.warnings[-1]


@pytest.fixture
def product(tmp_path):
    return Product(tmp_path)


@pytest.mark.parametrize(
    ("key", "message"),
    [
        ("APP-7", "[app-7] Fix b"),
        ("APP-7", "Fix b\n\nhttps://example.invalid/browse/APP-7"),
        ("7", "Fix b, fixes #7"),
        ("#7", "Bug 7 - b is wrong"),
        ("7", "Fix b AB#7"),
        ("7", "Fix b\n\nCloses https://example.invalid/team/app/issues/7"),
        ("7", "Fix b (#12)\n\n* Fixes #7"),
    ],
)
def test_a_commit_names_its_ticket(product, key, message):
    product.fix(message)
    assert product.introduced(key) == FAULTY


@pytest.mark.parametrize(
    ("key", "message"),
    [
        ("7", "Merge pull request #12 from team/fix/7-wrong-b"),
        ("7", "Merge pull request #12 from team/b\n\nFixes #7"),
        ("7", "Merge branch '7-wrong-b' into 'main'"),
        ("APP-7", "Merge branch 'bugfix/app-7-wrong-b'"),
    ],
)
def test_a_merge_names_its_ticket(product, key, message):
    git(product.code, "switch", "--create", "side")
    product.fix("Fix b")
    git(product.code, "switch", "main")
    git(product.code, "merge", "--no-ff", "side", "--message", message, day=FIXED)
    assert product.introduced(key) == FAULTY


def test_a_pattern_of_ones_own(product):
    product.fix("Fix b for CR0007")
    assert (product.introduced("7"), product.introduced("7", link_pattern=r"CR(\d+)")) == (None, FAULTY)


def test_tests_comments_white_space_and_generated_files_date_nothing(product):
    others = {"tests/b.py": "t = {}\n", "made.py": "# @generated\ng = {}\n", "gen/x.py": "x = {}\n", "c.py": "# {}\n"}
    files = {name: text.format(1) for name, text in others.items()} | {".gitattributes": "gen/** linguist-generated\n"}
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
    product.change("Ignore it", FIXED, {".git-blame-ignore-revs": f"# Style\n{reformat}\n"})
    assert product.introduced() == FAULTY


def test_a_fixes_line_outranks_blame(product):
    product.fix(f'APP-7: fix b\n\nFixes: {product.first[:12]} ("Start")')
    assert product.introduced() == "2020-01-01"


def test_a_replay_knows_no_later_fix(product):
    product.fix()
    assert product.introduced(end=date(2020, 6, 20)) is None


def test_a_second_run_blames_nothing(product, monkeypatch):
    product.fix()
    product.case()
    monkeypatch.delattr(Blamer, "suspects")
    product.change("More", FIXED, {"more.py": "m = 1\n"})
    assert product.introduced() == FAULTY


def test_a_released_cache_spares_the_blaming(product, monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    product.fix()
    product.case()
    shutil.copy(ROOT / "tests/stored/v3/repository.sqlite", *tmp_path.glob("cache/*/repository-*.sqlite"))
    monkeypatch.delattr(Blamer, "suspects")
    assert product.introduced() == FAULTY


def test_a_release_has_its_own_branching_day_and_size(product):
    tool("cloc")
    git(product.code, "switch", "--create", "stable")
    product.change("Release", LATER, {"own.py": python(8)})
    git(product.code, "tag", "--annotate", "--message=One", "release-1.0.0", day=LATER)
    git(product.code, "switch", "main")
    product.fix(**{"more.py": python(100)})
    release, whole = (product.case(size_kloc=None, filter={"versions": names}) for names in (["1.0"], []))
    assert release.observation.repository.branched == {"1.0": date.fromisoformat(FAULTY)}
    assert (release.lines.total, whole.lines.total) == (10, 102)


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


@pytest.mark.parametrize(
    ("cloning", "fix"),
    [(["--depth=1"], "--unshallow"), (["--filter=blob:none"], "without --filter"), ([], "Check the path")],
)
def test_a_clone_that_is_not_whole_is_refused(product, tmp_path, cloning, fix):
    product.fix()
    git(product.code, "config", "uploadpack.allowFilter", "true")
    if cloning:
        git(tmp_path, "clone", *cloning, product.code.as_uri(), "clone")
    warning = product.warning(repository=tmp_path / "clone")
    assert "rest on the export alone" in warning and fix in warning


def test_a_history_with_few_links_is_refused(product):
    product.fix("Fix b")
    assert "link_pattern" in product.warning()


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
    assert verify(out).outcome == "verified" and "When faults came in" in text_of((out / "report.pdf").read_bytes())
    assert not any(b"example.invalid" in path.read_bytes() for path in out.rglob("*.json"))
