"""Run the flow on its schedule, until stopped."""

import asyncio
import hashlib
import json
import os
import re
import signal
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

from cronsim import CronSim
from prefect.client.orchestration import get_client
from prefect.runner import Runner
from prefect.schedules import Cron
from prefect.types.entrypoint import EntrypointType

from faultcast.delivery import targets
from faultcast.errors import FaultcastError
from faultcast.flows.portfolio import CATCH_UP, FALLBACK_URLS, report_portfolio
from faultcast.flows.server import Server, prefect_server
from faultcast.settings.configuration import Portfolio
from faultcast.store.history import open_history
from faultcast.store.runs import Runs

POLL_SECONDS = 5


def next_tick(portfolio: Portfolio, after: datetime) -> datetime:
    return next(CronSim(portfolio.schedule.cron, after.astimezone(ZoneInfo(portfolio.timezone))))


def missed_a_tick(portfolio: Portfolio, now: datetime) -> bool:
    with open_history(Runs(portfolio.output), portfolio.notify) as history:
        last = history.last_full_run()
    return last is not None and next_tick(portfolio, last) <= now


def serve(config: Path, portfolio: Portfolio, say: Callable[[str], None]) -> None:
    """Returns on SIGTERM or Ctrl-C."""
    for channel in targets(portfolio.notify).values():
        for target in channel:
            target.open()  # Better refused now than at the first alert.
    os.environ[FALLBACK_URLS] = json.dumps(portfolio.notify.urls)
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
    if missed_a_tick(portfolio, now):
        say("A scheduled run was missed. One catch-up run starts now.")
        async with get_client() as client:
            await client.create_flow_run_from_deployment(deployment, tags=[CATCH_UP])
    say(f"Prefect's UI: {server.ui}")
    say(f"Next run: {next_tick(portfolio, now):%Y-%m-%d %H:%M} {portfolio.timezone}. Stop with Ctrl-C.")
    serving = asyncio.create_task(runner.start())
    while not (await asyncio.wait([serving], timeout=1))[0]:
        if server.process and server.process.poll() is not None:
            # Serving on without it would be silence. Ending lets a supervisor start both again.
            raise FaultcastError("Prefect's server has stopped, so no run can start. Start `faultcast serve` again.")
    serving.result()
