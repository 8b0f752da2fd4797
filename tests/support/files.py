"""Paths, and small synthetic files."""

import os
import shutil
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import pytest

from faultcast import Counts, Times

ROOT = Path(__file__).parents[2]
PAPERS = ROOT / "config" / "data"


def outside(name):
    """Reference data that the project may not carry."""
    path = Path(os.environ.get("FAULTCAST_REFERENCE_DATA", ROOT.parent / "shared" / "data")) / name
    if not path.exists():
        pytest.skip(f"the reference data {name} is not here")
    return path


def need(present, what):
    if not present:
        (pytest.fail if os.environ.get("FAULTCAST_REQUIRE_TOOLS") else pytest.skip)(f"{what} is not installed")


def tool(name):
    need(shutil.which(name), name)
    return name


def write(path, content, encoding="utf-8"):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
    return path


def counts_csv(counts):
    return "time,count\n" + "".join(f"{week},{count}\n" for week, count in enumerate(counts, 1))


def weekly(counts):
    return Counts(np.arange(1, len(counts) + 1), counts)


def goel_okumoto_counts(seed, total=300, weeks=40, found=0.95):
    shares = -np.diff((1 - found) ** (np.arange(weeks + 1) / weeks))
    return np.random.default_rng(seed).poisson(total * shares)


def goel_okumoto_times(seed, total, rate, end):
    times = np.sort(np.random.default_rng(seed).exponential(1 / rate, total))
    return Times(times[times < end], end)


def jira_csv(counts, start=datetime(2024, 1, 1, 9), versions=("1.0",)):
    """`counts` bugs a week. Every other one is fixed an hour after its report."""
    lines = ["Issue key,Issue Type,Status,Resolution,Created,Resolved,Affects versions,Components,Reporter"]
    for week, count in enumerate(counts):
        for _ in range(count):
            number = len(lines)
            created = start + timedelta(weeks=week, minutes=number)
            outcome = f"Done,Done,{created},{created + timedelta(hours=1)}" if number % 2 else f"To Do,,{created},"
            lines.append(f"S-{number},Bug,{outcome},{versions[number % len(versions)]},c{number % 3},a-reporter")
    return "\n".join(lines) + "\n"


def product(name, file="ace64.csv", limit=None, extra=""):
    alert = "" if limit is None else f'alert = [{{ metric = "residual-faults", above = {limit} }}]\n'
    path = PAPERS / file if (PAPERS / file).exists() else file
    return f"[[product]]\nname = '{name}'\nsource = {{ file = '{path}', archived = true }}\n{alert}{extra}\n"
