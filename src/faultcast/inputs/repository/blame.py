"""Date each fault to the last commit to touch the lines that its fix changed (the SZZ rule), past sweeping commits."""

import logging
import os
import re
from collections import Counter
from collections.abc import Collection, Generator, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import closing, suppress
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import NamedTemporaryFile, TemporaryDirectory
from typing import NamedTuple

from faultcast.core.deadline import stop_if_abandoned
from faultcast.core.errors import InputError
from faultcast.core.sqlite import checksum
from faultcast.core.text.causes import Cause, because
from faultcast.inputs.repository import git
from faultcast.inputs.repository.clone import Clone
from faultcast.inputs.repository.fixes import YEAR, Fault, Fix
from faultcast.inputs.repository.product_code import is_statement
from faultcast.inputs.repository.programs import ProgramError

# A commit that changes more files than this is no fix of one fault.
MOST_FILES, MOST_RANGES = 50, 200
# A sweeping commit has nearly no new words in its many lines, or few in its many files.
SWEPT_LINES, NEW_IN_LINES, SWEPT_FILES, NEW_IN_FILES = 20, 0.05, 20, 0.3
# Git follows a moved line of this many letters and digits. Its own 40 are more than most single lines have.
MOVED_LETTERS = 12
DIFF = ("diff-tree", "-r", "-p", "-M", "-w", "--full-index", "--no-ext-diff", "--no-textconv", "--no-color")
BLAMED = re.compile(rb"(?s)(\w+) .*?\ncommitter-time (\d+)")
MOST_UNREADABLE, WORTH_AN_INDEX = 0.1, 100
MOST_FROM_IMPORT, IMPORTED_FILES, EARLIER_FAULTS = 0.25, 20, 5

progress = logging.getLogger("faultcast.progress")


class Suspect(NamedTuple):
    commit: str
    time: int
    path: str
    is_root: bool


BlamedFaults = list[tuple[Fault, Suspect]]


@dataclass
class _Change:
    path: str
    blob: str
    removed: list[int] = field(default_factory=list)
    beside: list[int] = field(default_factory=list)
    """The lines next to those that were added."""


def is_sweeping(clone: Clone, commit: str) -> bool:
    """Tell whether a commit only reformats, moves or renames much code, and so wrote none of it. Nothing is cached."""
    added, removed, lines, files = Counter[str](), Counter[str](), 0, 0
    for part in git.ask(clone.folder, *DIFF, "--unified=0", commit, "--", *clone.code.pathspecs).split("\ndiff --git "):
        head, _, hunks = part.partition("\n@@ -")
        if hunks and clone.code.holds(head.partition("\n")[0].rpartition(" b/")[2]):
            plus, minus = (list(filter(is_statement, re.findall(rf"\n\{sign}(.*)", hunks))) for sign in "+-")
            added.update(re.findall(r"\w+", " ".join(plus)))
            removed.update(re.findall(r"\w+", " ".join(minus)))
            lines, files = lines + len(plus), files + bool(plus and minus)
    new = (added - removed).total() / max(added.total(), 1)
    return (lines >= SWEPT_LINES and new <= NEW_IN_LINES) or (files >= SWEPT_FILES and new <= NEW_IN_FILES)


class Blamer:
    """Blames fixes, from any number of threads. `objects` is the folder that `git.index_history` made, if any."""

    def __init__(self, clone: Clone, objects: Path | None = None) -> None:
        self._clone, self._folder, self._objects = clone, clone.folder, objects
        self._sweeping = dict.fromkeys(clone.ignored, True)

    def origin(self, fix: Fix, before: int) -> Suspect | None:
        """Find the newest commit from `before` a time that wrote a line which a fix removed.

        If the fix only added lines, those beside them count. A commit that its message blames outranks both.
        """
        changes = self._changes(fix) if fix.parents else []
        if named := git.present(self._folder, fix.faulty, "--timestamp"):
            path = changes[0].path if changes else ""
            times = [(self._clone.time_of(commit, int(time)), commit) for time, commit in map(str.split, named)]
            time, commit = max((each for each in times if each[0] <= before), default=(0, ""))
            return Suspect(commit, time, path, False) if commit else None
        lines = [(c.path, c.removed) for c in changes if c.removed] or [(c.path, c.beside) for c in changes if c.beside]
        newest = None
        for path, numbers in lines:
            skipped = set[str]()
            while found := self._newest(fix.parents[0], path, numbers, (newest.time if newest else 0, before), skipped):
                if not self._is_sweeping(found.commit):
                    newest = found
                    break
                skipped.add(found.commit)
        return newest

    def _is_sweeping(self, commit: str) -> bool:
        if commit not in self._sweeping:
            with suppress(ProgramError):  # The clone lacks one of its files.
                self._sweeping[commit] = is_sweeping(self._clone, commit)
        return self._sweeping.setdefault(commit, False)

    def _changes(self, fix: Fix) -> list[_Change]:
        code = self._clone.code
        diff = git.ask(self._folder, *DIFF, "--unified=1", fix.parents[0], fix.commit, "--", *code.pathspecs)
        changes = [c for part in f"\n{diff}".split("\ndiff --git ") if (c := _change_in(part)) and code.holds(c.path)]
        if not 0 < len(changes) <= MOST_FILES:
            return []
        contents = git.contents(self._folder, [git.Entry("", change.blob, change.path) for change in changes])
        return [c for c, content in zip(changes, contents, strict=True) if code.holds(c.path, content)]

    def _newest(
        self, commit: str, path: str, lines: list[int], between: tuple[int, int], skipped: Collection[str]
    ) -> Suspect | None:
        """Find the lines' newest commit between two times. Blame goes back no further than it must."""
        (floor, before), newest = between, None
        with NamedTemporaryFile("w", prefix="faultcast-ignored-") as ignored:
            print(*self._clone.ignored, *skipped, sep="\n", file=ignored, flush=True)
            starts, ends = (sorted(set(lines) - {line + step for line in lines}) for step in (1, -1))
            options = (
                *("--incremental", "-w", "--no-textconv", "--no-root", "--no-ignore-revs-file"),
                f"--ignore-revs-file={ignored.name}",
                # Following moved lines is slow, so only a sweep asks for it.
                *((f"-M{MOVED_LETTERS}", f"-C{MOVED_LETTERS}") if skipped else ()),
                *[f"-L{start},{end}" for start, end in zip(starts, ends, strict=True)][:MOST_RANGES],
                *([f"--max-age={floor}"] if floor else []),
            )
            with closing(self._blame(*options, commit, "--", path)) as newest_first:
                for blamed, committed in newest_first:
                    if committed <= floor:
                        break
                    if floor < blamed.time <= before and blamed.commit not in skipped:
                        newest, floor = blamed, blamed.time
                        if committed == floor:
                            break
        return newest

    def _blame(self, *arguments: str) -> Generator[tuple[Suspect, int], None, None]:
        """Yield each commit that is blamed with its committer's time, by which git orders them."""
        entry = b""
        with closing(git.lines(self._folder, "blame", *arguments, objects=self._objects)) as printed:
            for line in printed:
                entry += line
                if line.startswith(b"filename "):
                    if found := BLAMED.match(entry):
                        commit, committed = found[1].decode(), int(found[2])
                        time = self._clone.time_of(commit, committed)
                        yield Suspect(commit, time, arguments[-1], b"\nboundary\n" in entry), committed
                    entry = b""


def _change_in(part: str) -> _Change | None:
    head, *hunks = part.split("\n@@ -")
    if not (found := re.search(r'(?m)^index (\w+)\.\.\w+( 100\d+)?\n--- ("?a/.*?)\t?$', head)):
        return None
    if "deleted file mode 160000" in head:
        return None
    change = _Change(git.unquoted(os.fsencode(found[3]))[2:], found[1])
    for hunk in hunks:
        about, *rows = hunk.split("\n")
        kept = [row for row in rows if row[:1] in (" ", "-")]
        adds_code = any(row.startswith("+") and is_statement(row[1:]) for row in rows)
        for number, row in enumerate(kept, int(re.split(r"\D", about)[0])):
            if is_statement(row[1:]) and (row[0] == "-" or adds_code):
                (change.removed if row[0] == "-" else change.beside).append(number)
    return change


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
