import json
from datetime import date

import pytest
from support.files import tool, write
from support.repository import FAULTY, FIXED, LATER, git, python

day = date.fromisoformat


@pytest.fixture
def clone(product, tmp_path):
    git(tmp_path, "clone", product.code, "clone")
    return tmp_path / "clone"


def release(product, tag="release-1.0.0"):
    """Branch at FAULTY, and release from the branch on LATER."""
    git(product.code, "switch", "--create", "stable")
    product.change("Release", LATER, {"own.py": python(8)})
    git(product.code, "tag", "--annotate", "--message=One", tag, day=LATER)
    git(product.code, "switch", "main")


def test_what_was_fetched_is_read_unless_the_local_branch_is_ahead(product, clone):
    product.fix()
    git(clone, "fetch")
    facts = product.facts(repository=clone)
    assert (facts.ref, facts.committed, facts.dated) == ("origin/main", day(FIXED), 1)
    git(clone, "merge", "origin/main")
    git(clone, "commit", "--allow-empty", "--message=Mine", day=FIXED)
    assert product.facts(repository=clone).ref == "main"


def test_commits_after_the_exports_end_are_told_unless_the_end_was_chosen(product):
    product.change("Later", "2020-07-05", {"more.py": python(1)})
    assert "the commits on main up to 2020-07-05 are not counted" in product.warning()
    assert "not counted" not in product.warning(end=day("2020-07-02"))


def test_a_detached_checkout_finds_the_main_line(product, clone, tmp_path, monkeypatch):
    for branch in ("dev", "ours"):
        git(product.code, "switch", "--create", branch)
        product.change("Work", LATER, {f"{branch}.py": python(1)})
    git(clone, "fetch")
    git(clone, "switch", "--detach")
    git(clone, "remote", "set-head", "origin", "--delete")
    assert product.facts(repository=clone).ref == "origin/dev"
    event = write(tmp_path / "event.json", json.dumps({"repository": {"default_branch": "main"}}))
    monkeypatch.setenv("GITHUB_EVENT_PATH", str(event))
    assert product.facts(repository=clone).ref == "origin/main"
    monkeypatch.setenv("CI_DEFAULT_BRANCH", "ours")
    assert product.facts(repository=clone).ref == "origin/ours"
    assert product.facts(repository=clone, main_line="dev").ref == "origin/dev"
    assert product.unusable(repository=clone, main_line="--all") == "repository-no-main-line"


def test_a_checked_out_develop_that_was_given_up_is_not_the_main_line(product, clone):
    git(clone, "switch", "--create", "develop")
    product.fix()
    git(clone, "fetch")
    assert product.facts(repository=clone).ref == "origin/main"


def test_a_release_has_its_own_days_and_size(product):
    tool("cloc")
    release(product)
    generated = {"made.py": "# @generated\n" + python(7), "sub/.gitattributes": "x.py linguist-vendored\n"}
    product.fix(**{"more.py": python(100), "tests/more.py": python(50), "sub/deep/x.py": python(3)}, **generated)
    own, whole = (product.case(size_kloc=None, filter={"versions": names}) for names in (["1.0"], []))
    facts = own.observation.repository
    assert (facts.branched, facts.released) == ({"1.0": day(FAULTY)}, {"1.0": day(LATER)})
    assert (own.lines.total, whole.lines.total) == (10, 102)
    assert product.case(size_kloc=None, forecast_method=3).lines.total == 162


@pytest.mark.parametrize("way", ["into main", "main into it, then forward"])
def test_merging_a_release_back_does_not_change_when_it_branched(product, way):
    release(product)
    product.change("Work", "2020-04-01", {"more.py": python(1)})
    if way == "into main":
        git(product.code, "merge", "stable", day=FIXED)
    else:
        git(product.code, "switch", "--create", "release/1.0", "stable")
        git(product.code, "merge", "main", day=FIXED)
        git(product.code, "branch", "--force", "main")
    assert product.facts().branched == {"1.0": day(FAULTY)}


def test_another_project_that_was_merged_in_is_not_the_main_line(product):
    git(product.code, "tag", "v1.0")
    git(product.code, "switch", "--orphan", "other")
    product.change("Start another", "2021-01-01", {"other.py": python(1)})
    git(product.code, "merge", "--allow-unrelated-histories", "--message=Join", "main", day="2021-02-01")
    git(product.code, "branch", "--force", "main")
    assert (product.facts().commit, product.facts().branched) == (product.faulty, {"1.0": day(FAULTY)})


def test_releases_that_no_ticket_names_are_known_up_to_the_end(product):
    for tag in ("v0.9", "v0.10.0rc1", "plugin-3.0", "report-2019", "v202001011200"):
        git(product.code, "tag", tag, product.first)
    git(product.code, "tag", "--annotate", "--message=Preview", "v0.11-rc1", day=FAULTY)
    git(product.code, "tag", "--annotate", "--message=Promoted", "v0.11", "v0.11-rc1", day="2020-03-09")
    git(product.code, "tag", "--annotate", "--message=In hindsight", "v0.8", product.first, day="2024-01-01")
    git(product.code, "tag", "v2.0", product.change("Later", "2021-01-01", {}))
    facts = product.facts()
    assert facts.released == {"0.8": day("2020-01-01"), "0.9": day("2020-01-01"), "0.11": day("2020-03-09")}
    assert facts.branched.keys() == facts.tags.keys() == facts.released.keys()


def test_a_version_in_test_has_its_lines_branch(product):
    release(product, "v1.0")
    git(product.code, "branch", "1.0.x-branch", "stable")
    facts = product.facts(rows=[f"APP-{n},Bug,Open,2020-06-01,,{name}" for n, name in enumerate(["1.0.1", "1.1"])])
    assert (facts.branched["1.0.1"], "1.0.1" in facts.released, facts.unreleased) == (day(FAULTY), False, ("1.1",))


def test_a_monorepos_product_has_its_own_tags_dates_and_size(product):
    tool("cloc")
    git(product.code, "tag", "api-v1.0", product.change("Api", "2020-04-01", {"api/a.py": python(5)}))
    git(product.code, "tag", "web-v1.0", product.change("Web", LATER, {"web/w.py": python(20)}))
    git(product.code, "tag", "api-docs-v1.0")
    product.change("APP-7", FIXED, {"api/a.py": python(4), "web/w.py": python(19)})
    assert product.facts().branched == {}
    for own in ({"folders": "./api"}, {"repository": product.code / "api"}):
        case = product.case(size_kloc=None, tag_prefix="api-", **own)
        assert (case.observation.repository.released, case.lines.total) == ({"1.0": day("2020-04-01")}, 4)
        assert str(case.observation.ledger["introduced"].iloc[0].date()) == "2020-04-01"
    assert product.unusable(folders="apy") == "repository-no-code"


def test_lines_whose_tags_were_all_made_on_one_later_day_go_by_their_branching(product):
    for tag, commit in {"v0.8": product.first, "v0.9": product.faulty}.items():
        git(product.code, "tag", "--annotate", "--message=Moved", tag, commit, day="2020-03-10")
    assert product.facts().released == {"0.8": day("2020-01-01"), "0.9": day(FAULTY)}
