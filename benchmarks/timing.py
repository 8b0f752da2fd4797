"""What the benchmarks share. Each compares with a baseline from the same run, since machines differ."""

import os
import subprocess
import sys
import time
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil

from faultcast import Counts, Times

ROOT = Path(__file__).parents[1]
REFERENCE_DATA = Path(os.environ.get("FAULTCAST_REFERENCE_DATA", ROOT.parent / "shared" / "data"))
FAULTCAST = Path(sys.executable).with_name("faultcast")
SHARED_MODELS = {
    "goel-okumoto": "GoelOkumoto",
    "delayed-s": "YamadaDelayedS",
    "inflection-s": "InflectionS",
    "musa-okumoto": "MusaOkumoto",
    "power-law": "CrowAMSAA",
}


def best_of(rounds: int, *works: Callable[[], object], clock: Callable[[], float] = time.perf_counter) -> list[float]:
    """The least seconds of each. They take turns, so that a slow spell hits them all."""

    def seconds(work: Callable[[], object]) -> float:
        start = clock()
        work()
        return clock() - start

    return [min(times) for times in zip(*([seconds(work) for work in works] for _ in range(rounds)), strict=True)]


def process(*command: object, **environment: str) -> tuple[float, float, float]:
    """Seconds, peak resident GB and CPU seconds of a command with all its children."""
    start, peak, before = time.perf_counter(), 0, os.times()
    running = subprocess.Popen(
        list(map(str, command)), env=os.environ | environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    while running.poll() is None:
        with suppress(psutil.Error, subprocess.TimeoutExpired):
            parent = psutil.Process(running.pid)
            peak = max(peak, sum(each.memory_info().rss for each in (parent, *parent.children(recursive=True))))
            running.wait(0.1)
    if running.returncode:
        raise SystemExit(f"{command} ended with status {running.returncode}")
    return time.perf_counter() - start, peak / 1e9, sum(os.times()[2:4]) - sum(before[2:4])


def show(name: str, figure: float, target: str, detail: str) -> None:
    bound = float(target[2:])
    met = figure >= bound if target.startswith(">=") else figure <= bound
    print(f"{name}: {figure:.2f} (target {target}, {'met' if met else 'MISSED'}); {detail}", flush=True)


def surpyval_fits(sets: Sequence[Counts | Times]) -> int:
    """Fit the five shared models, and return how many fits it refused."""
    from surpyval import recurrent

    refused = 0
    for data in sets:
        if isinstance(data, Counts):
            seen = data.counts > 0
            given = {"x": np.c_[data.edges[:-1], data.ends][seen], "c": [2] * seen.sum(), "n": data.counts[seen]}
        else:
            given = {"x": data.times}
        for name in SHARED_MODELS.values():
            with warnings.catch_warnings(action="ignore"):
                try:
                    getattr(recurrent, name).fit(**given, tr=data.end)
                except ValueError:
                    refused += 1
    return refused


def synthetic_weeks(seed: int, weeks: int = 100) -> Counts:
    shares = -np.diff(np.exp(-((np.arange(weeks + 1) / (0.45 * weeks)) ** 1.4)))
    return Counts(np.arange(1, weeks + 1), np.random.default_rng(seed).poisson(400 * shares))


def portfolio(folder: Path, products: int, settings: str = "") -> Path:
    """Each product has a file of its own, with 100 synthetic weeks."""
    config, blocks = folder / f"{products}.toml", [f'output = "out-{products}"', settings]
    for number in range(products):
        rows = "".join(f"{week},{count:.0f}\n" for week, count in enumerate(synthetic_weeks(number).counts, 1))
        (folder / f"{number}.csv").write_text(f"time,count\n{rows}")
        blocks.append(f'[[product]]\nname = "p{number}"\nsource = {{ file = "{number}.csv" }}')
        blocks.append('alert = { metric = "residual-faults", above = 25 }')
    config.write_text("\n".join(blocks))
    return config


def megabytes(folder: Path) -> float:
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file()) / 1e6
