"""The lines of product code that each commit wrote. Moving or reformatting a line does not write it."""

import logging
import os
import re
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Literal, NamedTuple

from faultcast.core.deadline import stop_if_abandoned
from faultcast.inputs.repository import git, product_code
from faultcast.inputs.repository.clone import Clone

ENDINGS = """
    abap ada adb ads asm asp aspx bas bash bat c c++ cbl cc cfm cgi cjs clj cljc cljs cls cob coffee cpp cs cshtml css
    cu cxx d dart el elm erl ex exs f f03 f90 f95 for fs gd glsl go groovy h hh hpp hrl hs hxx inc ino java jl js jsp
    jsx kt less lisp lua m mjs ml mli mm nim pas php pl pm ps1 py pyx qml r rb rkt rs s sas scala scm scss sh sol sql
    sv svelte swift tcl tf ts tsx v vb vhd vhdl vim vue zig
"""
# Git is spared what is plainly not the product's code, and with it the large files that a clone may lack.
SOURCES = (
    *(f":(top,icase)*.{ending}" for ending in ENDINGS.split()),
    *(f":(top,glob,exclude)**/{name}" for name in ("node_modules/**", "vendor/**", "test/**", "tests/**", "*.min.js")),
)
DIFF = ("--stdin", "--always", "--root", "-r", "-p", "-U0", "-w", "-M", "-l10000", "--no-ext-diff", "--no-textconv")
# What a formatter may add or take away.
LAYOUT = b" \t\r\f\v'\"`;,(){}\\"
# Comments hold no fault, and imports change whenever a file moves.
NO_STATEMENT = rb"(?![ \t]*(?://|/\*|\*[\s/]|(?:--|#|import|package|using|use|from|#include)\s))"
ADDED, REMOVED = (re.compile(rb"\n" + sign + NO_STATEMENT + rb"(.*)") for sign in (rb"\+", rb"-"))
PATHS = re.compile(rb"(?m)^(?:rename from (.*)\nrename to (.*)|--- (.*?)\t?\n\+\+\+ (.*?)\t?)$")
BATCH = 400
FileEvent = Literal["", "created", "generated", "deleted", "emptied"]
"""A file is emptied if it was deleted, but most of its lines went to other files."""

progress = logging.getLogger("faultcast.progress")


class Edit(NamedTuple):
    path: str
    written: int
    grown: int
    """The lines by which the file grew, whether they were written or moved there."""
    kind: FileEvent
    former_path: str


def edits_by_commit(clone: Clone, commits: Iterable[str]) -> dict[str, list[Edit]]:
    """Give the edits of these commits, and read on every core those that the cache lacks."""
    stored = {commit: clone.cache.get("edits", commit) for commit in commits}
    known = {commit: [Edit(*each) for each in edits or ()] for commit, edits in stored.items()}
    unread = [commit for commit, edits in stored.items() if edits is None]

    def read(start: int) -> dict[str, list[Edit]]:
        printed = git.ask(clone.folder, "diff-tree", *DIFF, "--", *SOURCES, given=unread[start : start + BATCH])
        parts = re.split(rb"\n([0-9a-f]{40,64})(?=\n)", b"\n" + os.fsencode(printed))
        return {commit.decode(): list(_edits_in(diff)) for commit, diff in zip(parts[1::2], parts[2::2], strict=True)}

    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, 4))
    try:
        for done, found in enumerate(pool.map(read, range(0, len(unread), BATCH))):
            stop_if_abandoned()
            known |= found
            for commit, edits in found.items():
                clone.cache.put("edits", commit, edits)
            progress.info("Reading changes: %d of %d commits", done * BATCH + len(found), len(unread))
    finally:
        pool.shutdown(cancel_futures=True)
    return known


def _edits_in(diff: bytes) -> Iterator[Edit]:
    files = []
    for part in diff.split(b"\ndiff --git ")[1:]:
        head, _, hunks = part.partition(b"\n@@")
        if paths := PATHS.search(head):
            files.append((paths, head, hunks, _statements(ADDED, hunks), _statements(REMOVED, hunks)))
    came, went = set[bytes]().union(*(file[3] for file in files)), set[bytes]().union(*(file[4] for file in files))
    for paths, head, hunks, added, removed in files:
        kind: FileEvent = ""
        if b"\nnew file" in head:
            kind = "generated" if product_code.GENERATED.search(hunks[: product_code.HEADER_BYTES]) else "created"
        elif b"\ndeleted file" in head:
            kind = "emptied" if 2 * sum(map(came.__contains__, removed)) > len(removed) else "deleted"
        is_rewrapped = b"".join(added) == b"".join(removed)
        written = 0 if is_rewrapped else len(added) - sum(map(went.__contains__, added))
        path = git.unquoted(paths[2]) if paths[2] else git.unquoted(paths[3 if paths[4] == b"/dev/null" else 4])[2:]
        yield Edit(path, written, len(added) - len(removed), kind, git.unquoted(paths[1] or b""))


def _statements(side: re.Pattern[bytes], hunks: bytes) -> list[bytes]:
    return b"\n".join(side.findall(hunks)).translate(None, LAYOUT).split()
