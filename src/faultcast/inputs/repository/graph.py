"""When each commit landed, which commits are the main line's own, and where a release left it."""

import re
from collections import Counter
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

from faultcast.inputs.repository import git
from faultcast.inputs.repository.refs import RELEASE_BRANCH, Ref

# More commits than this do not land at one moment: they are a stretch of history that was rebased.
MOST_AT_ONCE = 50
Parents = dict[str, list[str]]
"""Each commit's parents, with the oldest commit first."""


class Graph(NamedTuple):
    main: dict[str, int]
    """When each of the main line's own commits landed, the tip first."""
    earlier: dict[str, int]
    """When the commits landed whose committer date is later than that."""
    rebased: list[int]
    """The moments onto which a stretch of history was rebased."""
    forks: dict[str, tuple[str, int, int]]
    """For each release's commit: where it left the main line, when, and when it landed itself."""


def trace(folder: Path, main: Ref, releases: Collection[str]) -> Graph:
    form = "--format=%H %at %ct %P%x00%s"
    printed = git.ask(folder, "log", "--topo-order", "--reverse", form, "--stdin", given=[main.commit, *releases])
    parents, written, committed, merges, landed = Parents(), {}, {}, {}, dict[str, int]()
    for row in printed.split("\n")[:-1]:
        about, _, subject = row.partition("\0")
        commit, author_time, committer_time, *own = about.split(" ")
        parents[commit], committed[commit] = list(filter(None, own)), int(committer_time or 0)
        written[commit] = min(int(author_time or 0) or committed[commit], committed[commit])
        # A rebase or a filter rewrites committer dates. A commit lands once it is written and its parents have landed.
        landed[commit] = min(max([written[commit], *map(landed.__getitem__, parents[commit])]), committed[commit])
        if parents[commit][1:]:
            merges[commit] = subject
    rebased = {time for time, count in Counter(landed.values()).items() if count > MOST_AT_ONCE}
    landed |= {commit: written[commit] for commit, time in landed.items() if time in rebased}
    on_main = _own_commits(main, parents, merges)
    forks = _forks(parents, on_main, _shared(main.commit, releases, parents, on_main), landed)
    return Graph(
        main={commit: landed[commit] for commit in reversed(parents) if commit in on_main},
        earlier={commit: time for commit, time in landed.items() if time < committed[commit]},
        rebased=sorted(rebased),
        forks={commit: (forks[commit], landed.get(forks[commit], 0), landed[commit]) for commit in releases},
    )


def _own_commits(main: Ref, parents: Parents, merges: dict[str, str]) -> set[str]:
    """Follow the first parents, and the second where it was the main line that was merged, as by `git pull`."""
    name = main.name.rpartition("/")[2]
    names = "main|master|trunk" if name in ("main", "master", "trunk", "HEAD") else re.escape(name)
    pulled = re.compile(rf"Merge (?:remote(?:-tracking)? )?branch '(?:\S+/)?(?:{names})'(?:.* into '?([^\s']+))?")
    longest: dict[str, tuple[int, str]] = {}  # The length of each commit's longest ancestry, and its root.
    for commit, earlier in parents.items():
        length, root = max(map(longest.__getitem__, earlier), default=(0, commit))
        longest[commit] = length + 1, root
    own = {main.commit}
    for commit in (commit for commit in reversed(parents) if commit in own):
        # Another project that was merged in may be the first parent. It has another root, and a shorter history.
        ours = [parent for parent in parents[commit] if longest[parent][1] == longest[main.commit][1]]
        if not (pull := pulled.match(merges.get(commit, ""))):
            own.update(ours[:1])
        else:
            own.update(ours[-1:] if RELEASE_BRANCH.fullmatch(pull[1] or "") else ours)
    return own


def _shared(tip: str, releases: Collection[str], parents: Parents, on_main: set[str]) -> set[str]:
    """Give the commits that the main line would hold if no release had been merged back into it."""
    on_release, held = set(releases) - on_main, {tip}
    for commit in reversed(parents):
        if commit in on_release:
            on_release.update(set(parents[commit][:1]) - on_main)
        elif commit in held:
            held.update(parents[commit])
    return held - on_release


def _forks(parents: Parents, on_main: set[str], shared: set[str], landed: dict[str, int]) -> dict[str, str]:
    """Give each commit's newest ancestor on the main line, or on a topic branch that began there and was merged."""
    place, forks = {commit: number for number, commit in enumerate(parents)}, dict[str, str]()
    for commit, own in parents.items():
        if commit in on_main or (commit in shared and all(forks[parent] == parent for parent in own)):
            forks[commit] = commit
        else:
            inherited = filter(None, map(forks.__getitem__, own))
            forks[commit] = max(inherited, key=lambda fork: (landed[fork], place[fork]), default="")
    return forks
