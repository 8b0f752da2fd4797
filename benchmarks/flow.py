"""What Prefect adds to one report. Every run starts an embedded server."""

import sys
import tempfile
from functools import partial
from pathlib import Path

from timing import FAULTCAST, best_of, portfolio, process, show

EMPTY_FLOW = """
import faultcast.no_telemetry  # Turns telemetry off.
from prefect import flow, task
nothing = task(lambda: None, name="nothing")
flow(lambda: [nothing() for _ in range(10)], name="empty")()
"""


with tempfile.TemporaryDirectory() as name:
    folder = Path(name)
    timed = partial(
        process,
        PREFECT_HOME=str(folder / "prefect"),
        PREFECT_API_URL="",
        PREFECT_SERVER_EPHEMERAL_ENABLED="true",
        PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS="120",
    )
    run = partial(timed, FAULTCAST, "run", "--config")
    run(one := portfolio(folder, 1))  # Creates Prefect's database.
    ours, empty, report = best_of(
        3,
        partial(run, one),
        partial(timed, sys.executable, "-c", EMPTY_FLOW),
        partial(timed, FAULTCAST, "report", folder / "0.csv", "--limit", 25, "--out", folder / "alone"),
    )
    detail = f"{ours:.1f} s against {empty:.1f} s + {report:.1f} s"
    show("run over an empty flow plus report", ours / (empty + report), "<=1.25", detail)
