import pytest
from support.receivers import web_server
from support.trackers.project import ADDRESS, days_ago, stamp

CLOSED = {"state": "closed", "closed_at": stamp(days_ago(10))}


@pytest.mark.parametrize("scheme", ["http", "https"])
def test_only_the_query_of_a_link_is_followed(site, counts, scheme):
    with web_server() as behind_the_proxy:
        site.url = behind_the_proxy.url.replace("http", scheme)
        assert counts("gitlab") == (20, 20, 0)
        assert behind_the_proxy.requests == []


def test_duplicates_are_known_with_a_token_and_warned_of_without(site, counts, tmp_path):
    site.hold({}, CLOSED, CLOSED | {"closed_as_duplicate_of": ADDRESS})
    assert counts("gitlab") == counts("gitlab") == (2, 1, 1)
    assert not any(b"private" in path.read_bytes() for path in tmp_path.iterdir())
    for _ in ("full", "from the cache"):
        assert counts("gitlab", token=None, warns=["Set source.token"]) == (3, 1, 2)


def test_a_moved_issue_is_not_fixed(site, counts):
    site.hold({}, CLOSED, CLOSED | {"moved_to_id": 4711})
    assert counts("gitlab") == counts("gitlab") == (3, 1, 1)


def test_a_cancelled_status_is_no_fix(site, counts):
    statuses = ("Done", "done"), ("Won't do", "canceled"), ("Parked", "canceled")
    site.hold({}, CLOSED, *(CLOSED | {"status": {"name": name, "category": kind}} for name, kind in statuses))
    for _ in ("full", "from the cache"):
        assert counts("gitlab", warns=["'Parked'"]) == (5, 1, 2)
