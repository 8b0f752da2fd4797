from datetime import date

import pandas as pd
import pytest
from support.files import tool
from support.repository import FAULTY, FIXED, Change, git, import_history, python

from faultcast.inputs.repository.programs import _failure

START, WEEK = 1_546_300_800, 7 * 86400  # 2019-01-01


def lose(product, path):
    blob = git(product.code, "rev-parse", f"HEAD:{path}")
    (product.code / ".git/objects" / blob[:2] / blob[2:]).unlink()


def weekly_faults(version=lambda week: ""):
    days = (pd.Timestamp(START + week * WEEK, unit="s") for week in range(78))
    return [f"APP-{100 + week},Bug,Fixed,{day},{day},{version(week)}" for week, day in enumerate(days)]


def weekly_commits(folder, message="Work", weeks=range(78)):
    return import_history(folder, (Change(START + n * WEEK, message.format(n), {"a.py": python(n)}) for n in weeks))


@pytest.mark.parametrize(
    ("cloning", "why"), [("--depth=1", "shallow"), ("--filter=blob:none", "partial"), (None, "missing")]
)
def test_a_clone_that_is_not_whole_is_unusable_even_with_no_links(product, tmp_path, cloning, why):
    product.fix("Fix b")
    git(product.code, "config", "uploadpack.allowFilter", "true")
    if cloning:
        git(tmp_path, "clone", cloning, product.code.as_uri(), "clone")
    assert product.unusable(repository=tmp_path / "clone") == f"repository-{why}"


def test_only_missing_source_files_make_a_clone_unusable(product):
    tool("cloc")
    product.fix(**{"tool.jar": "large"})
    lose(product, "tool.jar")
    case = product.case(size_kloc=None, forecast_method=3)
    assert (case.observation.repository.dated, case.lines.total) == (1, 2)
    lose(product, "app.py")
    assert product.unusable() == "repository-unreadable"


def test_a_clone_filtered_of_large_files_alone_is_usable(product, tmp_path):
    product.fix(**{"large.png": "x" * 9999})
    git(product.code, "config", "uploadpack.allowFilter", "true")
    git(tmp_path, "clone", "--bare", "--filter=blob:limit=1k", product.code.as_uri(), "clone")
    assert product.introduced(repository=tmp_path / "clone") == FAULTY


def test_few_links_cost_only_the_dates(product, tmp_path):
    git(code := weekly_commits(tmp_path / "silent"), "tag", "v0.5", "main~1")
    seen = product.case(repository=code, rows=weekly_faults()).observation
    assert (seen.repository.dated, list(seen.repository.released)) == (0, ["0.5"])
    names = {cause.name for cause in seen.tally.warning_causes}
    assert "faults-undated" in names and "repository-unusable" not in names


@pytest.mark.parametrize(
    ("history", "why"),
    [
        ({"message": "OTHER-{}: work"}, "tickets of OTHER"),
        ({"weeks": range(-200, -100)}, "near only 0 of the latest 79"),
        ({"weeks": [77]}, "near only 2 of"),
        ({"weeks": [99]}, "later than the end"),
    ],
)
def test_an_unrelated_or_squashed_clone_is_unusable(product, tmp_path, history, why):
    warning = product.warning(repository=weekly_commits(tmp_path / "other", **history), rows=weekly_faults())
    assert "does not look like this product's" in warning and why in warning


@pytest.mark.parametrize(("major", "why"), [(2, None), (7, "repository-unrelated")])
def test_tags_tell_whose_clone_it_is(product, tmp_path, major, why):
    code = weekly_commits(tmp_path / "other", "STORY-{}: work")
    for minor in range(4):
        git(code, "tag", f"v{major}.{minor}", f"main~{77 - 20 * minor}")
    assert product.unusable(repository=code, rows=weekly_faults(lambda week: f"2.{week // 20}")) == why


@pytest.mark.parametrize(
    ("tags", "chosen", "settings", "is_usable"),
    [
        (["v2.2"], "2.2", {}, True),
        (["v2.2"], "2.3", {}, True),
        (["v2.2"], "2.1", {}, False),
        (["v2.1"], "2.2", {}, False),
        ([], "2.3", {}, False),
        (["v2.2"], "2.3", {"released": {"2.3": date(2020, 1, 1)}}, False),
        ([], "2.1", {"branched": {"2.1": date(2019, 1, 1)}}, True),
    ],
)
def test_a_chosen_version_needs_a_tag_unless_it_is_unreleased(product, tags, chosen, settings, is_usable):
    for week in range(10):
        git(product.code, "commit", "--allow-empty", f"--message=APP-{100 + week}", day=FIXED)
    for tag in tags:
        git(product.code, "tag", tag)
    rows = weekly_faults(lambda week: f"2.{week // 20}")
    why = product.unusable(rows=rows, filter={"versions": [chosen]}, **settings)
    assert why == (None if is_usable else "repository-no-tag")


def test_gits_own_remedy_for_another_users_clone_is_kept():
    said = b"fatal: detected dubious ownership in repository at '/code'\nTo add an exception for this directory, call:"
    remedy = "git config --global --add safe.directory /code"
    assert f"`{remedy}`" in str(_failure("git", 128, said + f"\n\n\t{remedy}\n".encode()))
