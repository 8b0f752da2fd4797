"""Run the flow on its schedule, until stopped."""

import asyncio
import hashlib
import math
import re
import signal
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

from prefect.client.orchestration import get_client
from prefect.runner import Runner
from prefect.schedules import Cron
from prefect.server.schemas.schedules import CronSchedule
from prefect.types.entrypoint import EntrypointType

from faultcast.core.errors import FaultcastError, InputError, describe
from faultcast.flows.portfolio import CATCH_UP, report_portfolio
from faultcast.flows.server import Server, check_answers, prefect_server
from faultcast.portfolio.history.database import open_history
from faultcast.portfolio.notify.receivers import all_targets
from faultcast.portfolio.notify.watchdog import REPEAT_AFTER_HOURS, Watchdog
from faultcast.portfolio.run_folders import Runs
from faultcast.settings.configuration import Portfolio

POLL_SECONDS, WATCH_SECONDS = 5, 15
# One missed answer may be a restart.
MISSED_ANSWERS = 3
LATE_AFTER = timedelta(minutes=15)


def next_tick(portfolio: Portfolio, after: datetime) -> datetime:
    """Find when the next run is due, by the parser that Prefect itself runs the schedule with."""
    try:
        schedule = CronSchedule(cron=portfolio.schedule.cron, timezone=portfolio.timezone)
        with ThreadPoolExecutor(1) as apart:  # The caller's thread may have a running loop.
            dates = schedule.get_dates(1, after.astimezone(UTC) + timedelta(seconds=1))
            (tick,) = apart.submit(asyncio.run, dates).result()
    except ValueError:
        raise InputError(
            f"{portfolio.path}: schedule.cron: Prefect cannot run '{portfolio.schedule.cron}'. "
            'Write five cron fields that name a real time, such as "0 2 * * *".'
        ) from None
    return datetime.fromtimestamp(tick.timestamp(), ZoneInfo(portfolio.timezone))


def last_full_run(portfolio: Portfolio) -> datetime | None:
    with open_history(Runs(portfolio.output), portfolio) as history:
        return history.last_full_run()


def overdue(portfolio: Portfolio, serving_since: datetime, now: datetime) -> datetime | None:
    """Find the scheduled time that has passed with no run to show for it, whatever the cause."""
    due = next_tick(portfolio, max(last_full_run(portfolio) or serving_since, serving_since))
    return due if now - due > LATE_AFTER and not Runs(portfolio.output).is_busy() else None


def serve(config: Path, portfolio: Portfolio, say: Callable[[str], None]) -> None:
    """Run the flow on its schedule, and return on SIGTERM or Ctrl-C."""
    next_tick(portfolio, portfolio.now())
    for target in all_targets(portfolio):
        target.open()  # Better refused now than at the first alert.
    Watchdog.of(portfolio).to_environment()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt), prefect_server(portfolio.schedule.port) as server:
        asyncio.run(_serve(config.resolve(), portfolio, server, say))


async def _serve(config: Path, portfolio: Portfolio, server: Server, say: Callable[[str], None]) -> None:
    # Two configurations on one server must not replace each other's deployment.
    name = f"{re.sub('[/%&<>.]', '-', config.stem)}-{hashlib.sha256(bytes(config)).hexdigest()[:6]}"
    runner = Runner(name, query_seconds=POLL_SECONDS, prefetch_seconds=POLL_SECONDS, limit=1)
    deployment = await runner.aadd_flow(
        report_portfolio,
        name,
        schedule=Cron(portfolio.schedule.cron, timezone=portfolio.timezone),
        paused=False,
        parameters={"config": str(config)},
        entrypoint_type=EntrypointType.MODULE_PATH,
    )
    now = datetime.now().astimezone()
    if (last := last_full_run(portfolio)) and next_tick(portfolio, last) <= now:
        say("A scheduled run was missed. One catch-up run starts now.")
        async with get_client() as client:
            await client.create_flow_run_from_deployment(deployment, tags=[CATCH_UP])
    say(f"Prefect's UI: {server.ui}")
    say(f"Next run: {next_tick(portfolio, now):%Y-%m-%d %H:%M} {portfolio.timezone}. Stop with Ctrl-C.")
    serving = asyncio.create_task(runner.start())
    threading.Thread(target=_watch, args=(portfolio, server, now), daemon=True).start()
    while not (await asyncio.wait([serving], timeout=1))[0]:
        if server.process and server.process.poll() is not None:
            # Serving on without it would be silence. Ending lets a supervisor start both again.
            raise FaultcastError("Prefect's server has stopped, so no run can start. Start `faultcast serve` again.")
    serving.result()


def _watch(portfolio: Portfolio, server: Server, since: datetime) -> None:
    """Tell of a lost server or an overdue run. Prefect's runner waits in silence, and no run is there to tell of it."""
    watchdog, missed, last_sounded = Watchdog.of(portfolio), 0, -math.inf
    while True:
        time.sleep(WATCH_SECONDS)
        try:
            check_answers(server.api)
            if due := overdue(portfolio, since, datetime.now().astimezone()):
                raise FaultcastError(
                    f"The run of {due:%Y-%m-%d %H:%M} has not finished. Check the log of `faultcast serve`."
                )
            missed, last_sounded = 0, -math.inf
        except Exception as error:
            # On a full disk the watchdog cannot note that it has told anyone.
            if (missed := missed + 1) >= MISSED_ANSWERS and time.monotonic() - last_sounded > 3600 * REPEAT_AFTER_HOURS:
                last_sounded = time.monotonic() if watchdog.notify_failure(describe(error)) else last_sounded
