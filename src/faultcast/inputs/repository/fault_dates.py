"""Date each linked fault to the commit that brought it in."""

import logging
import os
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from tempfile import TemporaryDirectory

from faultcast.core.deadline import stop_if_abandoned
from faultcast.core.errors import InputError
from faultcast.core.sqlite import checksum
from faultcast.core.text.causes import Cause, because
from faultcast.inputs.repository import git
from faultcast.inputs.repository.blame import Blamer, Suspect
from faultcast.inputs.repository.clone import Clone
from faultcast.inputs.repository.fixes import YEAR, Fault, Fix

MOST_UNREADABLE, WORTH_AN_INDEX = 0.1, 100
MOST_FROM_IMPORT, IMPORTED_FILES, EARLIER_FAULTS = 0.25, 20, 5
BlamedFaults = list[tuple[Fault, Suspect]]

progress = logging.getLogger("faultcast.progress")


def date_faults(clone: Clone, faults: Sequence[Fault]) -> BlamedFaults:
    """Take for each fault the newest suspect from before its ticket (R-SZZ). A stopped run resumes from the cache."""
    kind = f"origins {checksum(repr((clone.code, clone.graph.rebased)), *sorted(clone.ignored))}"
    asked = {f"{fix.commit} {fault.created}": (fix, fault.created) for fault in faults for fix in fault.fixes}
    todo = {key: question for key, question in asked.items() if clone.cache.get(kind, key) is None}
    unreadable = len(todo)
    for key, suspect in _blamed(clone, todo):
        clone.cache.put(kind, key, suspect or ())
        unreadable -= 1
    if unreadable > MOST_UNREADABLE * len(asked):
        raise clone.unreadable
    origins = []
    for fault in faults:
        fixes = [fix for fix in fault.fixes if fix.faulty] or fault.fixes
        stored = (clone.cache.get(kind, f"{fix.commit} {fault.created}") for fix in fixes)
        if found := [Suspect(*each) for each in stored if each]:
            origins.append((fault, max(found, key=lambda each: each.time)))
    return origins


def _blamed(clone: Clone, todo: dict[str, tuple[Fix, int]]) -> Iterator[tuple[str, Suspect | None]]:
    """Blame fixes on every core, and leave out those that git cannot read."""
    with TemporaryDirectory(prefix="faultcast-blame-") as scratch:
        objects = Path(scratch) if len(todo) >= WORTH_AN_INDEX else None
        if objects:
            progress.info("Indexing the history of %s", clone.main.name)
            git.index_history(clone.folder, clone.main.commit, objects)
        blamer, pool = Blamer(clone, objects), ThreadPoolExecutor((os.cpu_count() or 1) + 1)
        try:
            jobs = {pool.submit(blamer.origin, *question): key for key, question in todo.items()}
            for done, job in enumerate(as_completed(jobs)):
                stop_if_abandoned()
                if done % max(len(todo) // 20, 1) == 0:
                    progress.info("Dating faults: %d of %d fixes", done + 1, len(todo))
                if not isinstance(job.exception(), InputError):
                    yield jobs[job], job.result()
        finally:
            pool.shutdown(cancel_futures=True)


def recent(origins: BlamedFaults) -> BlamedFaults:
    """Keep the faults of the last three years."""
    latest = max((fault.created for fault, _ in origins), default=0)
    return [(fault, origin) for fault, origin in origins if fault.created > latest - 3 * YEAR]


def cut_by_import(clone: Clone, origins: BlamedFaults, created: Sequence[float]) -> Cause | None:
    """Say so if the history's first commit brought in older code, and that cuts many of the ages short."""
    cut = [root for fault, root in origins if root.is_root and fault.created - root.time < 3 * YEAR]
    if len(cut) <= MOST_FROM_IMPORT * len(origins):
        return None
    files = clone.cache.once("files", cut[0].commit, lambda: len(git.committed(clone.folder, cut[0].commit)))
    is_import = files >= IMPORTED_FILES or sum(time < cut[0].time for time in created) >= EARLIER_FAULTS
    return because("repository-imported", count=len(cut), dated=len(origins)) if is_import else None
