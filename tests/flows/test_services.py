"""Where faultcast meets Prefect's schedule, a heartbeat's service and a machine's limits."""

import subprocess
import sys
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest
from support.files import product, write

from faultcast.cli import main
from faultcast.flows.once import delete_old_runs
from faultcast.flows.schedule import next_tick
from faultcast.flows.server import _wait_until_healthy
from faultcast.portfolio.notify.watchdog import Watchdog
from faultcast.settings.configuration import Notify, load


def test_a_time_that_the_spring_change_skips_is_due_when_prefect_runs_it(tmp_path):
    config = write(tmp_path / "a.toml", 'timezone = "Europe/Berlin"\nschedule.cron = "30 2 * * *"\n' + product("a"))
    assert next_tick(load(config), datetime(2027, 3, 27, 12, tzinfo=UTC)) == datetime(2027, 3, 28, 1, 30, tzinfo=UTC)


def test_check_refuses_a_schedule_that_prefect_cannot_run(tmp_path, capsys):
    config = write(tmp_path / "a.toml", 'schedule.cron = "0 2 * * 5L"\n' + product("a"))
    assert main(["check", "--config", str(config)]) == 2 and "schedule.cron" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("path", "own", "asked"),
    [
        ("/ping/key", None, ("/ping/key/fail", None)),
        ("/api/push/key?status=up&msg=OK", None, ("/api/push/key", "down")),
        ("/ping/key", "/other?status=bad", ("/other", "bad")),
    ],
)
def test_a_failure_goes_where_its_service_takes_it(web, path, own, asked):
    Watchdog(notify=Notify(heartbeat_url=web.url + path, heartbeat_failure_url=own and web.url + own)).ping(failed=True)
    assert (web.requests[0].path, web.requests[0].query.get("status")) == asked


def test_a_run_that_a_memory_cap_ends_tells_people(tmp_path, web):
    config = write(tmp_path / "a.toml", f'notify.urls = "{web.hook}"\n' + product("a"))
    # Too little for the libraries. With a little more, the allocator retries for half a minute before it gives up.
    command = ["bash", "-c", 'ulimit -v 200000; exec "$@"', "-", Path(sys.executable).with_name("faultcast")]
    done = subprocess.run([*command, "run", "--config", config], capture_output=True, timeout=120)
    assert done.returncode and web.titles() == ["[faultcast] ALERT: the run failed"]


def test_a_server_that_dies_for_lack_of_memory_is_not_blamed_on_its_home(tmp_path):
    with (tmp_path / "log").open("w+b") as log:
        process = subprocess.Popen([sys.executable, "-c", "raise MemoryError"], stderr=log)
        process.wait()
        with pytest.raises(MemoryError):
            _wait_until_healthy(process, "http://127.0.0.1", log)


def test_only_our_own_old_runs_are_deleted(prefect_api):
    from prefect import flow
    from prefect.client.orchestration import get_client
    from prefect.settings import PREFECT_API_URL, temporary_settings
    from prefect.states import Scheduled

    with temporary_settings({PREFECT_API_URL: prefect_api}), get_client(sync_client=True) as client:
        runs = [
            client.create_flow_run(
                flow(name=name)(lambda: None), state=Scheduled(scheduled_time=datetime.now(UTC) - timedelta(days))
            ).id
            for name, days in (("faultcast", 100), ("faultcast", 1), ("another", 100))
        ]
        delete_old_runs()
        left = {run.id for run in client.read_flow_runs()}
    assert [run in left for run in runs] == [False, True, True]
