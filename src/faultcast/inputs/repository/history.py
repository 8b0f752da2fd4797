"""A repository's main line, its releases, and the commits that name a ticket."""

import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from faultcast.core.errors import InputError
from faultcast.core.text.causes import Cause, because
from faultcast.inputs.repository import git
from faultcast.inputs.repository.cache import Cache
from faultcast.inputs.repository.links import LinkRules, faulty_commits
from faultcast.inputs.repository.programs import ProgramError

MAIN_NAMES = ("main", "master", "trunk", "develop")
NUMBERED = re.compile(r"(?P<name>\D*)(?P<numbers>\d+(?:[._-]\d+)*)(?P<rest>.*)")
FINAL = re.compile(r"final|release|ga|stable|incubating|x$|[\W_]")
RELEASE_BRANCH = re.compile(
    r"(?:(?:release|rel|branch|stable|maint|support)\w*[/_-]?)?v?\d+[._-]\d+[\d._-]*(?:x|-stable)?"
)


class UnusableError(InputError):
    """The repository can date no fault."""

    def __init__(self, cause: Cause) -> None:
        super().__init__(cause.english)
        self.cause = cause


class Ref(NamedTuple):
    name: str
    commit: str
    is_head: bool


class Fix(NamedTuple):
    commit: str
    time: int
    parents: list[str]
    tickets: list[str]
    faulty: list[str]
    """The commits that its message blames."""


def refs_of(folder: Path) -> list[Ref]:
    """List the tags, branches and grafts, once the folder is known to be a whole clone."""
    if not folder.is_dir():
        raise UnusableError(because("repository-missing"))
    try:
        shallow = git.ask(folder, "rev-parse", "--is-shallow-repository")
    except ProgramError as error:
        missing = UnusableError(because("repository-missing"))
        raise missing if "not a git repository" in str(error) else error from None
    if shallow.strip() == "true":
        raise UnusableError(because("repository-shallow"))
    form = "--format=%(refname) %(if)%(*objectname)%(then)%(*objectname)%(else)%(objectname)%(end) %(HEAD)"
    printed = git.ask(folder, "for-each-ref", form, "refs/tags", "refs/heads", "refs/remotes", "refs/replace")
    rows = printed.split("\n")[:-1]
    return [Ref(name, commit, head == "*") for name, commit, head in (row.split(" ", 2) for row in rows)]


def main_line(folder: Path, refs: list[Ref]) -> str:
    """Find the main line's newest commit, though a release's branch or a pull request may be checked out."""
    commits = {ref.name: ref.commit for ref in refs}
    local = [f"refs/heads/{name}" for name in MAIN_NAMES]
    names = [ref.name for ref in refs if ref.is_head and ref.name in local]
    names += ["refs/remotes/origin/HEAD", *local, *(f"refs/remotes/origin/{name}" for name in MAIN_NAMES)]
    if tip := next((commits[name] for name in names if name in commits), None) or git.commit_of(folder, "HEAD"):
        return tip
    raise UnusableError(because("repository-missing"))


def fixes_up_to(folder: Path, tip: str, rules: LinkRules, cache: Cache) -> list[Fix]:
    """List the commits that name a ticket. Only those since the last call are read, unless history was rewritten."""
    last, known = cache.get("fixes", repr(rules)) or [None, []]
    if last != tip:
        if last and not _is_ancestor(folder, last, tip):
            last, known = None, []
        form = "--format=%H %ct %P%n%B"
        for entry in git.listed(folder, "log", form, "--encoding=UTF-8", tip, *([f"^{last}"] if last else []), "--"):
            about, _, message = entry.partition("\n")
            if tickets := rules.tickets(message):
                commit, time, *parents = about.split()
                known.append([commit, int(time), parents, tickets, faulty_commits(message)])
        cache.put("fixes", repr(rules), (tip, known))
    return [Fix(*each) for each in known]


def commit_at(folder: Path, tip: str, time: int, cache: Cache) -> str:
    """Find the main line's newest commit at a time, or give an empty text if it had none."""
    arguments = "rev-list", "--first-parent", "--max-count=1", f"--min-age={time}", tip
    return cache.once("at", f"{tip} {time}", lambda: git.ask(folder, *arguments).strip())


def time_of(folder: Path, commit: str) -> int:
    return int(git.ask(folder, "rev-list", "--timestamp", "--max-count=1", commit, "--").split()[0])


def _is_ancestor(folder: Path, older: str, newer: str) -> bool:
    with suppress(ProgramError):
        git.ask(folder, "merge-base", "--is-ancestor", older, newer)
        return True
    return False


def spelling(name: str) -> tuple[tuple[int, ...], str] | None:
    """Reduce v2.1, release-2.1.0 and CDT_2_1 to the same numbers, with any mark of a preview such as rc1."""
    if not (found := NUMBERED.fullmatch(name.casefold().rpartition("/")[2])):
        return None
    numbers = [int(number[:18]) for number in re.split(r"\D", found["numbers"])]
    while len(numbers) > 1 and not numbers[-1]:
        numbers.pop()
    return tuple(numbers), FINAL.sub("", found["rest"])


def refs_by_version(refs: Iterable[Ref], versions: Iterable[str]) -> dict[str, Ref]:
    """Match versions to tags, the shortest of several spellings. One that is in test has only its line's branch."""
    known = {}
    for ref in sorted(refs, key=lambda ref: (ref.name.startswith("refs/tags/"), -len(ref.name), ref.name)):
        short = re.sub(r"^refs/(tags|heads|remotes/[^/]+)/", "", ref.name)
        if ref.name.startswith("refs/tags/") or RELEASE_BRANCH.fullmatch(short):
            known[spelling(short)] = ref
    return {name: known[key] for name in versions if (key := spelling(name)) and key in known}


def branched_at(folder: Path, commit: str, tip: str) -> int:
    """Give the time of a release's merge base with the main line, or 0 if they share no history."""
    with suppress(ProgramError):
        return time_of(folder, git.ask(folder, "merge-base", commit, tip).strip())
    return 0
