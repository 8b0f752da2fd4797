"""Dating faults against PyDriller, and the cost of a night on which the repository has no new commit.

python benchmarks/dating.py [CLONE EXPORT]. With neither, it makes a synthetic history.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from pydriller import Git
from timing import FAULTCAST, best_of, process, show

import faultcast
from faultcast.inputs.repository.clone import Place, open_clone
from faultcast.inputs.repository.fixes import Ticket, link
from faultcast.inputs.repository.links import LinkRules, ticket_key

FIXES, FILES, LINES = 150, 30, 600


def synthetic_history(folder: Path) -> tuple[Path, Path]:
    """Make 3,000 daily commits that each change three files. Every twentieth fixes a fault."""
    rng, stream, rows = np.random.default_rng(0), [], ["Issue key,Issue Type,Status,Created\n"]
    files = [[f"x{file}_{line} = 0\n" for line in range(LINES)] for file in range(FILES)]
    for number in range(20 * FIXES):
        moment, message = 1_400_000_000 + 86400 * number, "Work" if (number + 1) % 20 else f"SYN-{number}: fix it"
        rows += [f"SYN-{number},Bug,Fixed,{pd.Timestamp(moment - 60, unit='s')}\n"] * (message != "Work")
        stream.append(f"commit refs/heads/main\ncommitter s <s@example.invalid> {moment} +0000\n")
        stream.append(f"data {len(message)}\n{message}\n")
        for file in rng.choice(FILES, 3, replace=False) if number else range(FILES):
            start = rng.integers(LINES - 5)
            files[file][start : start + 5] = (f"x{file}_{start + line} = {number}\n" for line in range(5))
            text = "".join(files[file])
            stream.append(f"M 100644 inline src/{file}.py\ndata {len(text)}\n{text}\n")
    subprocess.run(["git", "init", "--quiet", "--initial-branch=main", clone := folder / "code"], check=True)
    subprocess.run(["git", "fast-import", "--quiet"], input="".join(stream).encode(), cwd=clone, check=True)
    subprocess.run(["git", "gc", "--quiet", "--aggressive"], cwd=clone, check=True)
    (export := folder / "export.csv").write_text("".join(rows))
    return clone, export


with tempfile.TemporaryDirectory() as scratch:
    os.environ["XDG_CACHE_HOME"] = scratch
    clone, export = map(Path, sys.argv[1:3]) if sys.argv[1:] else synthetic_history(Path(scratch))
    faultcast.analyze(export)
    start = time.perf_counter()
    result = faultcast.analyze(export, repository=clone, size_kloc=1, forecast_method=3)  # It reads no changes.
    ours = time.perf_counter() - start

    table = pd.read_csv(export, usecols=[0, *pd.read_csv(export, nrows=0).columns.get_indexer(["Created"])], dtype=str)
    tickets = [
        Ticket(row, ticket_key(key), pd.Timestamp(created).timestamp(), np.nan, True, [], [])
        for row, key, created in table.itertuples()
    ]
    with open_clone(Place(clone), Path(scratch, "faultcast"), [], int(time.time())) as opened:
        linked = link(opened, tickets, LinkRules.of((ticket.key for ticket in tickets), "Jira", None))
    blamed = {fix.commit for fault in linked for fix in fault.fixes}
    # PyDriller writes to a repository's configuration, so it gets a clone of its own.
    subprocess.run(["git", "clone", "--quiet", "--shared", clone, copy := Path(scratch, "copy")], check=True)
    driller, start = Git(str(copy)), time.perf_counter()
    for commit in blamed:
        driller.get_commits_last_modified_lines(driller.get_commit(commit))
    theirs = time.perf_counter() - start
    detail = f"{len(blamed)} fixes, {result.origins.dated} dated, {ours:.1f} s against {theirs:.1f} s"
    show("A first dating, times as fast as PyDriller", theirs / ours, ">=3", detail)

    report = FAULTCAST, "report", export, "--out", Path(scratch, "out")
    dated, plain = best_of(4, lambda: process(*report, "--repository", clone), lambda: process(*report))
    show("A report with no new commit, over one with no repository", dated / plain, "<=1.1", f"{dated:.1f} s")
