import shutil
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import UTC, datetime
from pathlib import Path

import pytest

from faultcast.inputs.trackers import sync

RELEASED = Path(__file__).parents[3] / "stored/v1/cache.sqlite"
MOVED = {"state": "closed", "moved_to_id": 4711}


def test_a_released_cache_leads_to_one_full_pull(site, counts, tmp_path):
    site.hold({}, MOVED)
    counts("gitlab")
    (path,) = tmp_path.glob("*.sqlite")
    shutil.copyfile(RELEASED, path)
    with closing(sqlite3.connect(path)) as connection, connection:  # So that its age is not the cause.
        connection.execute("UPDATE pulls SET latest = ?, latest_full = ?", [datetime.now(UTC).isoformat()] * 2)
    site.issues[0].updated = datetime.now(UTC)
    for served in (2, 1):
        site.served = 0
        assert (counts("gitlab"), site.served) == ((2, 1, 0), served)


def test_a_cache_that_lacks_a_field_is_filled_again(site, counts, monkeypatch):
    site.hold({}, MOVED)
    with monkeypatch.context() as older:
        older.setattr(sync, "NEVER_KEPT", (*sync.NEVER_KEPT, "moved_to"))
        assert counts("gitlab") == (2, 1, 1)
    assert counts("gitlab") == (2, 1, 0)


@pytest.mark.parametrize(
    "damage",
    [
        lambda _: b"damaged" * 999,
        lambda old: old[:5000],
        lambda old: old.replace(b'{"', b"\xff{"),
        lambda old: old.replace(b'"opened"', b'"closed"'),
        lambda old: old[:60] + b"\0\0\0\x63" + old[64:],  # A format of the future.
    ],
)
def test_a_damaged_cache_is_filled_again(site, counts, tmp_path, damage):
    site.hold({}, MOVED)
    counts("gitlab")
    (path,) = tmp_path.glob("*.sqlite")
    path.write_bytes(damage(path.read_bytes()))
    assert counts("gitlab") == counts("gitlab") == (2, 1, 0)


@pytest.mark.parametrize(
    "edit", ["DELETE FROM issues WHERE id = '901'", "UPDATE issues SET fields = '[]'", "DROP TABLE pulls"]
)
def test_a_sound_database_with_other_content_is_filled_again(site, counts, tmp_path, edit):
    site.hold({}, MOVED)
    counts("gitlab")
    with closing(sqlite3.connect(next(tmp_path.glob("*.sqlite")))) as connection, connection:
        connection.execute(edit)
    assert counts("gitlab") == (2, 1, 0)


def test_a_cache_that_cannot_be_written_only_costs_time(site, counts, tmp_path):
    counts("gitlab")
    (path,) = tmp_path.iterdir()
    path.unlink()
    path.mkdir()
    assert counts("gitlab") == (20, 20, 0)
    shutil.rmtree(tmp_path)
    tmp_path.touch()
    assert counts("gitlab") == (20, 20, 0)


def test_several_pulls_make_one_cache_at_once(site, counts, tmp_path):
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(counts, ["gitlab"] * 4)) == [(20, 20, 0)] * 4
    (path,) = tmp_path.iterdir()
    assert len(sync.load(path).issues) == 20
