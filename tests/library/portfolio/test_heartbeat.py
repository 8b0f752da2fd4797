import pytest

from faultcast.portfolio.notify.watchdog import Watchdog
from faultcast.settings.configuration import Notify


@pytest.mark.parametrize(
    ("body", "is_heard"), [(b"OK", True), (b"OK (not found)", False), (b"OK (rate limited)", False)]
)
def test_a_ping_that_healthchecks_ignores_is_a_problem(web, body, is_heard):
    web.answer = lambda _: (200, body)
    assert (Watchdog(notify=Notify(heartbeat_url=f"{web.url}/key")).ping(failed=False) == []) == is_heard


@pytest.mark.parametrize(("failed", "status"), [(False, "ok"), (True, "error")])
def test_sentry_is_told_the_status(web, failed, status):
    Watchdog(notify=Notify(heartbeat_url=f"{web.url}/api/1/cron/nightly/key/?environment=ci")).ping(failed=failed)
    assert web.requests[0].query == {"environment": "ci", "status": status}
