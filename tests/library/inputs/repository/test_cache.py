import shutil
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import date
from threading import Barrier

import pytest
from support.files import ROOT, write
from support.repository import FAULTY, FIXED, git, python

from faultcast.core.sqlite import database
from faultcast.inputs.repository.blame import Blamer
from faultcast.inputs.repository.cache import MIGRATIONS, Cache

STORED = ROOT / "tests/stored"


@pytest.fixture
def cached(product, tmp_path, monkeypatch):
    """The cache's file after a first run."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    product.fix()
    assert product.introduced() == FAULTY
    return next(tmp_path.glob("cache/*/repository-*.sqlite"))


def executed(statement):
    def damage(path):
        with closing(sqlite3.connect(path)) as connection, connection:
            connection.execute(statement)

    return damage


DAMAGES = {
    "no database": lambda path: path.write_bytes(b"garbage" * 999),
    "cut short": lambda path: path.write_bytes(path.read_bytes()[:5000]),
    "no table": executed("DROP TABLE known"),
    "no JSON": executed("UPDATE known SET value = '{'"),
    "no text": executed("UPDATE known SET value = CAST(x'ff' AS TEXT)"),
    "other times": executed("UPDATE known SET value = replace(value, '1583', '1573')"),
    "a later format": executed("PRAGMA user_version = 99"),
    "format 1": lambda path: shutil.copy(STORED / "v3/repository.sqlite", path),
}


def test_a_damaged_cache_is_rebuilt(product, cached, monkeypatch):
    facts = product.facts()
    for name, damage in DAMAGES.items():
        damage(cached)
        assert (product.facts(), name) == (facts, name)
        with monkeypatch.context() as patch:
            patch.delattr(Blamer, "origin")
            assert (product.introduced(), name) == (FAULTY, name)


def test_a_new_commit_is_read_without_blaming_again(product, cached, monkeypatch):
    monkeypatch.delattr(Blamer, "origin")
    head = product.change("More", FIXED, {"more.py": "m = 1\n"})
    assert (product.introduced(), product.facts().commit) == (FAULTY, head)


def test_a_cache_that_cannot_be_written_only_costs_time(product, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(write(tmp_path / "a file", "")))
    product.fix()
    assert product.introduced() == FAULTY


def test_a_stored_cache_of_format_2_is_read(tmp_path):
    assert Cache(shutil.copy(STORED / "v4/repository.sqlite", tmp_path / "copy")).get("files", "synthetic") == 30


def test_many_can_create_a_database_at_once(tmp_path):
    migrations, start = (*MIGRATIONS, "INSERT INTO known VALUES ('a;', 'b', 'c'); CREATE TABLE more (n)"), Barrier(6)

    def rows(_):
        start.wait()
        with database(tmp_path / "new", migrations, "") as connection:
            return connection.execute("SELECT kind FROM known").fetchall()

    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(rows, range(6))) == [[("a;",)]] * 6


def test_a_release_branch_that_was_ahead_of_the_export_is_read_again_with_a_later_one(product):
    git(product.code, "switch", "--create", "release/1.0")
    product.change("Late work", "2020-08-01", {"late.py": python(30)})
    git(product.code, "switch", "main")
    product.fix()

    def lines(end):
        return sum(product.case(end=end, filter={"versions": ["1.0"]}).observation.code.chosen.lines.amounts)

    assert [lines(date(2020, 7, 15)), lines(date(2020, 8, 15))] == pytest.approx([2, 32], abs=0.1)
