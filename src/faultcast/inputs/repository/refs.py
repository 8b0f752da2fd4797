"""A clone's tags and branches, and which branch is its main line."""

import json
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from faultcast.core.errors import InputError
from faultcast.core.text.causes import Cause, because
from faultcast.inputs.repository import git
from faultcast.inputs.repository.programs import ProgramError

MAIN_NAMES = ("main", "master", "trunk", "develop", "development", "dev")
RELEASE_BRANCH = re.compile(
    r"(?:(?:release|rel|branch|stable|maint|support)\w*[/_-]?)?v?\d+[._-](?:\d[\d._-]*x?|x)(?:-stable|-branch)?"
)
# GitLab, Buildkite and Woodpecker. GitHub has the name in the file of its event.
CI_DEFAULT_BRANCH = ("CI_DEFAULT_BRANCH", "BUILDKITE_PIPELINE_DEFAULT_BRANCH", "CI_REPO_DEFAULT_BRANCH")
FIELDS = ("refname", "objectname", "objecttype", "*objectname", "*objecttype", "taggerdate:unix", "symref", "upstream")


class UnusableError(InputError):
    """Nothing that the clone says can be trusted."""

    def __init__(self, cause: Cause) -> None:
        super().__init__(cause.english)
        self.cause = cause


class Ref(NamedTuple):
    name: str
    commit: str
    tagged: int = 0
    """The time of an annotated tag."""


class Refs:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._commits: dict[str, str] = {}
        self._upstreams: dict[str, str] = {}
        self._default = self._checked_out = self.grafts = ""
        self.tags: list[Ref] = []
        form = "--format=" + " ".join(f"%({field})" for field in (*FIELDS, "HEAD"))
        rows = git.ask(folder, "for-each-ref", form, "refs/tags", "refs/heads", "refs/remotes", "refs/replace")
        for row in rows.split("\n")[:-1]:
            name, own, own_kind, inner, inner_kind, tagged, points_to, upstream, head = row.split(" ", len(FIELDS))
            commit, kind = inner or own, inner_kind or own_kind
            if name.startswith("refs/replace/"):
                self.grafts += commit
            elif name.startswith("refs/tags/"):
                if tag := commit if kind == "commit" else git.commit_of(folder, name):  # It may be a tag of a tag.
                    self.tags.append(Ref(name.removeprefix("refs/tags/"), tag, int(tagged or 0)))
            elif name == "refs/remotes/origin/HEAD":
                self._default = _branch_name(points_to)
            elif not points_to:
                self._commits[name], self._upstreams[name] = commit, upstream
                self._checked_out = _branch_name(name) if head == "*" else self._checked_out

    @cached_property
    def branches(self) -> dict[str, list[str]]:
        """The refs of each branch's name: the local one, origin's, and then those of other remotes."""
        names: dict[str, list[str]] = {}
        for ref in sorted(self._commits, key=lambda ref: not ref.startswith(("refs/heads/", "refs/remotes/origin/"))):
            names.setdefault(_branch_name(ref), []).append(ref)
        return names

    def branch(self, name: str) -> Ref:
        """Give a branch as it was last fetched, since a fetch leaves the local one behind, unless that is ahead."""
        ref, *remotes = self.branches[name]
        if remotes and ref.startswith("refs/heads/"):
            fetched = self._upstreams[ref] if self._upstreams[ref] in remotes else remotes[0]
            theirs, ours = self._commits[fetched], self._commits[ref]
            ref = ref if theirs != ours and is_ancestor(self._folder, theirs, ours) else fetched
        return Ref(ref.split("/", 2)[2], self._commits[ref])

    def main_line(self, named: str | None, is_bare: bool) -> Ref:
        """Find the main line, though a release's branch or a pull request may be checked out."""
        if named in self.branches:
            return self.branch(named)
        names = [] if named else self._candidates(is_bare)
        if lines := list({line.commit: line for line in map(self.branch, reversed(names))}.values())[::-1]:
            # Work goes on in the longer one: develop under git-flow, but not where it was given up.
            return max(lines, key=self._length) if len(lines) > 1 else lines[0]
        if commit := git.commit_of(self._folder, named or "HEAD"):
            return Ref(named or self._checked_out or "HEAD", commit)
        raise UnusableError(because("repository-no-main-line", name=named) if named else because("repository-missing"))

    def _candidates(self, is_bare: bool) -> list[str]:
        usual = [name for name in MAIN_NAMES if name in self.branches]
        defaults = (self._default, self._checked_out if is_bare else "", *_named_by_ci())
        if default := next((name for name in defaults if name in self.branches), None):
            return [default, *(name for name in usual if name == self._checked_out)]
        return usual

    def _length(self, line: Ref) -> int:
        return int(git.ask(self._folder, "rev-list", "--count", "--first-parent", line.commit, "--"))


def _branch_name(ref: str) -> str:
    return re.sub(r"^refs/(heads|remotes/[^/]+)/|^refs/remotes/", "", ref)


def _named_by_ci() -> Iterator[str]:
    yield from (os.environ.get(variable, "") for variable in CI_DEFAULT_BRANCH)
    with suppress(LookupError, OSError, ValueError, TypeError):
        yield str(json.loads(Path(os.environ["GITHUB_EVENT_PATH"]).read_bytes())["repository"]["default_branch"])


def is_ancestor(folder: Path, older: str, newer: str) -> bool:
    with suppress(ProgramError):
        git.ask(folder, "merge-base", "--is-ancestor", older, newer)
        return True
    return False
