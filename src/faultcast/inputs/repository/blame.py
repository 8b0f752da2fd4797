"""The commits that last touched the lines which a fix changed (the SZZ rule)."""

import codecs
import os
import re
from collections.abc import Generator
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from pathspec import GitIgnoreSpec

from faultcast.inputs.repository import git, product_code
from faultcast.inputs.repository.history import Fix, time_of

# A commit that changes more files than this is no fix of one fault.
MOST_FILES, MOST_RANGES = 50, 200
DIFF = ("-r", "-p", "-M", "-w", "--unified=1", "--full-index", "--no-ext-diff", "--no-textconv", "--no-color")


class Suspect(NamedTuple):
    commit: str
    time: int
    path: str
    is_root: bool


@dataclass
class _Change:
    path: str
    blob: str
    removed: list[int] = field(default_factory=list)
    beside: list[int] = field(default_factory=list)
    """The lines next to those that were added."""


class Blamer:
    def __init__(self, folder: Path, tip: str) -> None:
        self._folder = Path(folder, git.ask(folder, "rev-parse", "--show-cdup").strip())
        self.ignored = set(re.findall(r"(?m)^[0-9a-f]{40,64}\b", git.text_of(folder, tip, ".git-blame-ignore-revs")))
        marked = re.findall(
            r"(?m)^([^\s#!]\S*)\s.*(?<![!-])linguist-(?:generated|vendored)(?!=false)",
            git.text_of(folder, tip, ".gitattributes"),
        )
        self._generated = GitIgnoreSpec.from_lines(pattern.rstrip("\\") for pattern in marked)

    def suspects(self, fix: Fix, before: int, ignored_file: Path) -> list[Suspect]:
        """Blame the lines that a fix removed or, if it only added, those beside them. Its own word outranks both.

        The search goes back no further than the newest suspect from `before` a time.
        """
        changes = self._changes(fix) if fix.parents else []
        if named := [commit for name in fix.faulty if (commit := git.commit_of(self._folder, name))]:
            path = changes[0].path if changes else ""
            return [Suspect(commit, time_of(self._folder, commit), path, False) for commit in named]
        lines = [(c.path, c.removed) for c in changes if c.removed] or [(c.path, c.beside) for c in changes if c.beside]
        found, floor = [], 0
        for path, numbers in lines:
            with closing(self._blame(fix.parents[0], path, numbers, floor, ignored_file)) as newest_first:
                for each in newest_first:
                    if each.time > floor and each.commit not in self.ignored:
                        found.append(each)
                        if each.time <= before:
                            floor = each.time
                            break
        return found

    def _changes(self, fix: Fix) -> list[_Change]:
        diff = git.ask(self._folder, "diff-tree", *DIFF, fix.parents[0], fix.commit)
        changes = [
            change
            for part in f"\n{diff}".split("\ndiff --git ")
            if (change := _change_in(part)) and not self._generated.match_file(change.path)
        ]
        if not 0 < len(changes) <= MOST_FILES:
            return []
        contents = git.contents(self._folder, [git.Entry("", change.blob, change.path) for change in changes])
        return [c for c, content in zip(changes, contents, strict=True) if not product_code.is_generated(content)]

    def _blame(
        self, commit: str, path: str, lines: list[int], floor: int, ignored_file: Path
    ) -> Generator[Suspect, None, None]:
        starts, ends = (sorted(set(lines) - {line + step for line in lines}) for step in (1, -1))
        ranges = [f"-L{start},{end}" for start, end in zip(starts, ends, strict=True)][:MOST_RANGES]
        ignoring = ["--no-ignore-revs-file", *([f"--ignore-revs-file={ignored_file}"] if self.ignored else [])]
        options = (
            "--incremental",
            "-w",
            "--no-textconv",
            "--no-root",
            *ignoring,
            *ranges,
            *([f"--max-age={floor}"] if floor else []),
        )
        entry = b""
        with closing(git.lines(self._folder, "blame", *options, commit, "--", path)) as printed:
            for line in printed:
                entry += line
                if line.startswith(b"filename "):
                    if found := re.match(rb"(?s)(\w+) .*?\ncommitter-time (\d+)", entry):
                        yield Suspect(found[1].decode(), int(found[2]), path, b"\nboundary\n" in entry)
                    entry = b""


def _change_in(part: str) -> _Change | None:
    head, *hunks = part.split("\n@@ -")
    if not (found := re.search(r'(?m)^index (\w+)\.\.\w+( 100\d+)?\n--- ("?a/.*?)\t?$', head)):
        return None
    path = found[3]
    path = os.fsdecode(codecs.escape_decode(os.fsencode(path[1:-1]))[0]) if path.startswith('"') else path
    if not product_code.is_code(path := path[2:]) or "deleted file mode 160000" in head:
        return None
    change = _Change(path, found[1])
    for hunk in hunks:
        about, *rows = hunk.split("\n")
        kept = [row for row in rows if row[:1] in (" ", "-")]
        adds_code = any(row.startswith("+") and product_code.is_statement(row[1:]) for row in rows)
        for number, row in enumerate(kept, int(re.split(r"\D", about)[0])):
            if product_code.is_statement(row[1:]) and (row[0] == "-" or adds_code):
                (change.removed if row[0] == "-" else change.beside).append(number)
    return change
