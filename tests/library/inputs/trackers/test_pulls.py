import logging
import ssl
import threading
import time
from datetime import UTC, datetime

import pytest
import trustme
from support.files import counts_csv
from support.receivers import web_server
from support.trackers import TOKEN
from support.trackers.project import TEXT

import faultcast
from faultcast import InputError
from faultcast.inputs.trackers import http
from faultcast.inputs.trackers.vendors import azure_devops

TRACKERS = ["github", "gitlab", "jira-cloud", "jira-server", "bugzilla", "azure-devops"]


@pytest.mark.parametrize("tracker", TRACKERS)
def test_pages_edits_and_deletions(tracker, site, tally, tmp_path):
    first = tally(tracker)
    assert (first.faults, first.warnings, first.observed_until.date()) == (20, (), datetime.now(UTC).date())
    site.issues[3].invalid, site.issues[3].updated, site.served = True, datetime.now(UTC), 0
    del site.issues[10]
    assert (tally(tracker).excluded, site.served) == ({"rejected": 1}, 1)
    assert tally(tracker, full_pull_days=0).faults == 18
    stored = b"".join(path.read_bytes() for path in tmp_path.iterdir())
    assert TOKEN.encode() not in stored and b"private" not in stored


@pytest.mark.parametrize("tracker", TRACKERS)
def test_a_wrong_token_is_an_error_that_does_not_repeat_it(tracker, tally, monkeypatch, caplog):
    tally(tracker)
    monkeypatch.setenv("TRACKER_TOKEN", "wrong-t0ken")
    with caplog.at_level(logging.DEBUG), pytest.raises(InputError, match="Check the token") as refusal:
        tally(tracker)
    assert "wrong-t0ken" not in str(refusal.value) + caplog.text


@pytest.mark.parametrize("tracker", TRACKERS)
def test_a_quiet_night_is_told_from_a_loss_of_access(tracker, site, tally):
    assert tally(tracker).faults == tally(tracker).faults == 20
    site.issues.clear()
    with pytest.raises(InputError, match="no issues"):
        tally(tracker)


def test_an_interrupted_pull_leaves_the_last_good_state(site, tally, web):
    tally("github")
    web.requests.clear()
    with pytest.raises(InputError, match="503"):
        tally(
            "github", lambda request: (503, b"") if "after" in request.query else site.github(request), full_pull_days=0
        )
    assert len(web.requests) == 1 + http.ATTEMPTS
    assert tally("github").faults == 20


def test_a_deletion_between_two_pages_skips_nothing(site, tally):
    def answer(request):
        if request.query.get("startAt") == "7" and len(site.issues) == 20:
            del site.issues[0]
        return site.jira_server(request)

    assert tally("jira-server", answer).faults == 20


def test_azure_devops_beyond_its_limit_of_ids(site, tally, monkeypatch):
    site.window = 8
    monkeypatch.setattr(azure_devops, "MOST_IDS", site.window - 1)
    assert tally("azure-devops").faults == 20


@pytest.mark.parametrize("status", [403, 429])
def test_a_rate_limit_is_waited_out(site, tally, status, waits):
    def answer(request):
        return (status, b"slow down", {"Retry-After": "90"}) if sum(waits) < 90 else site.github(request)

    assert tally("github", answer).faults == 20


def test_a_long_rate_limit_is_an_error(tally):
    spent = {"x-ratelimit-remaining": "0", "x-ratelimit-reset": int(time.time()) + 3000}
    with pytest.raises(InputError, match="50 minutes"):
        tally("github", lambda _: (403, {}, spent))


@pytest.mark.parametrize("header", ["Link", "Location"])
def test_credentials_do_not_follow_a_link_to_another_server(tally, header):
    with web_server() as other:
        answer = (
            (200, [], {"Link": f'<{other.url}/x>; rel="next"'}) if header == "Link" else (302, b"", {header: other.url})
        )
        with pytest.raises(InputError, match="not the configured host"):
            tally("github", lambda _: answer)
        assert other.requests == []


def test_endless_or_foreign_answers_are_errors(site, tally):
    with pytest.raises(InputError, match="same page"):
        tally("bugzilla", lambda _: (200, {"bugs": [{"id": 1}]}))
    with pytest.raises(InputError, match="not a list of issues"):
        tally("gitlab", lambda _: (200, {"hello": "world"}))
    with pytest.raises(InputError, match="timeout_seconds"):
        tally("gitlab", lambda _: (threading.Event().wait(0.2), (200, []))[1], timeout_seconds=0.05)


def test_a_url_behind_a_companys_own_ca(tmp_path):
    authority, tls = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("127.0.0.1").configure_cert(tls)
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    with web_server(tls) as server:
        server.answer = lambda _: (200, counts_csv([3, 2]).encode())
        assert faultcast.read(f"{server.url}/a.csv", ca_file=tmp_path / "ca.pem").found == 5
        with pytest.raises(InputError, match="ca_file"):
            faultcast.read(f"{server.url}/a.csv")


def test_a_proxy_carries_the_request(web):
    with web_server() as origin:
        web.answer = lambda _: (200, counts_csv([3, 2]).encode())
        assert faultcast.read(f"{origin.url}/a.csv?key=1", proxy=web.url).found == 5
        assert (origin.requests, web.requests[0].query) == ([], {"key": "1"})


@pytest.mark.parametrize("tracker", TRACKERS)
def test_titles_are_stored_only_while_they_are_on(tracker, observe, tmp_path):
    for titles in (False, True, True, False):
        assert set(observe(tracker, titles=titles).ledger.get("title", ())) == ({TEXT} if titles else set())
        assert any(b"private" in path.read_bytes() for path in tmp_path.iterdir()) == titles
