"""What Prefect adds to one report, and how a portfolio scales. Every run starts an embedded server."""

import sys
import tempfile
from functools import partial
from pathlib import Path

from timing import FAULTCAST, best_of, process, show, synthetic_weeks

EMPTY_FLOW = """
import faultcast.no_telemetry  # Turns telemetry off.
from prefect import flow, task
nothing = task(lambda: None, name="nothing")
flow(lambda: [nothing() for _ in range(10)], name="empty")()
"""


def portfolio(folder: Path, products: int) -> Path:
    config, blocks = folder / f"{products}.toml", [f'output = "out-{products}"']
    for number in range(products):
        rows = "".join(f"{week},{count:.0f}\n" for week, count in enumerate(synthetic_weeks(number).counts, 1))
        (folder / f"{number}.csv").write_text(f"time,count\n{rows}")
        blocks.append(f'[[product]]\nname = "p{number}"\nsource = {{ file = "{number}.csv" }}')
        blocks.append('alert = { metric = "residual-faults", above = 25 }')
    config.write_text("\n".join(blocks))
    return config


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

    (ten, _, _), (hundred, peak, busy) = run(portfolio(folder, 10)), run(portfolio(folder, 100))
    detail = f"{hundred:.0f} s against {ten:.0f} s; {(hundred - ours) / 99 / ((ten - ours) / 9):.2f} without the start"
    show("Cost per product, 100 over 10", hundred / 100 / (ten / 10), "<=1.1", detail)
    show("Cores in use for 100", busy / hundred, ">=1.5", f"{busy:.0f} CPU s")
    show("Peak GB for 100", peak, "<=2", "all processes, with Prefect's server")
