"""A first read of a history's changes against git's own, and how it grows.

python benchmarks/changes.py [CLONE]. With none, it makes a synthetic history of 10,000 commits.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from timing import ROOT, best_of, show

from faultcast.inputs.repository import git
from faultcast.inputs.repository.changes import SOURCES
from faultcast.inputs.repository.clone import Place, open_clone
from faultcast.inputs.repository.exposure import Exposures
from faultcast.inputs.repository.facts import RepositoryFacts

sys.path.append(str(ROOT / "tests"))
from support.repository import Change, import_history

COMMITS, FILES, LINES = 10_000, 300, 400


def synthetic_history(folder: Path) -> Path:
    rng, changes = np.random.default_rng(0), []
    files = [[f"x{file}_{line} = 0\n" for line in range(LINES)] for file in range(FILES)]
    for number in range(COMMITS):
        chosen = rng.choice(FILES, 3, replace=False) if number else range(FILES)
        for file in chosen:
            start = rng.integers(LINES - 20)
            files[file][start : start + 20] = (f"x{file}_{start + line} = {number}\n" for line in range(20))
        changes.append(
            Change(1_400_000_000 + 20_000 * number, "Work", {f"src/{n}.py": "".join(files[n]) for n in chosen})
        )
    subprocess.run(["git", "gc", "--quiet"], cwd=import_history(folder, changes), check=True)
    return folder


def first_read(folder: Path, tip: str) -> None:
    with (
        tempfile.TemporaryDirectory() as cache,
        open_clone(Place(folder, tip), Path(cache), [], int(time.time())) as clone,
    ):
        facts = RepositoryFacts(commit=clone.commit, fixed=0, linked=0, sampled=0, dated=0)
        Exposures(clone, facts, (), 0).history(None, None)


with tempfile.TemporaryDirectory() as scratch:
    folder = Path(sys.argv[1]) if sys.argv[1:] else synthetic_history(Path(scratch, "code"))
    own = git.ask(folder, "rev-list", "--first-parent", "HEAD").split()
    tips = own[0], own[len(own) // 2]
    whole, half, *gits = best_of(
        2,
        *(lambda tip=tip: first_read(folder, tip) for tip in tips),
        *(
            lambda tip=tip: git.ask(folder, "log", "-w", "-M", "--numstat", "--full-history", tip, "--", *SOURCES)
            for tip in tips
        ),
    )
    show("A first read of the changes, over git log --numstat", whole / gits[0], "<=1.5", f"{whole:.1f} s")
    show(
        "The whole history over its first half, beyond git's own growth",
        whole / half / (gits[0] / gits[1]),
        "<=1.2",
        f"{whole / half:.1f}-fold",
    )
