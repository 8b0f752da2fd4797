"""Open a clone: check that it is whole, and find its main line, its releases and the product's code."""

import posixpath
import re
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from faultcast.core.sqlite import checksum
from faultcast.core.text.causes import because
from faultcast.inputs.repository import git
from faultcast.inputs.repository.cache import Cache, open_cache
from faultcast.inputs.repository.graph import Graph, trace
from faultcast.inputs.repository.product_code import ProductCode
from faultcast.inputs.repository.programs import ProgramError
from faultcast.inputs.repository.refs import Ref, Refs, UnusableError
from faultcast.inputs.repository.releases import ReleaseRef, releases_of, version_refs

# A clone is whole if it has nearly all of a sample of the product's files, as they are and as they lately were.
SAMPLED_FILES, SAMPLED_COMMITS, MOST_MISSING = 300, 100, 0.02


class Place(NamedTuple):
    """Where a product's code is, by its settings."""

    repository: Path
    main_line: str | None = None
    folders: tuple[str, ...] = ()
    tag_prefix: str | None = None


@dataclass(frozen=True, eq=False)
class Clone:
    """A clone as it stood at a time. Times are in seconds since 1970."""

    folder: Path
    """The repository's root."""
    cache: Cache
    until: int
    main: Ref
    """The main line as it is now."""
    commit: str
    committed: int
    """The main line's newest commit at `until`, and when it landed."""
    graph: Graph
    releases: dict[str, ReleaseRef]
    """The versions that have a tag or a branch, even if that came after `until`."""
    code: ProductCode
    ignored: frozenset[str]
    """The commits in .git-blame-ignore-revs."""
    remotes: tuple[str, ...]
    is_partial: bool

    def time_of(self, commit: str, committed: int) -> int:
        """Give the time at which a commit landed, from its committer's. A rebase or a filter does not change it."""
        return self.graph.earlier.get(commit, committed)

    @property
    def unreadable(self) -> UnusableError:
        return UnusableError(because("repository-partial" if self.is_partial else "repository-unreadable"))


def as_folders(names: Iterable[str], within: str = "") -> tuple[str, ...]:
    """Spell folders as git does, with a closing slash. The root covers everything, and so gives none."""
    folders = {posixpath.normpath(within + name.replace("\\", "/").strip("/")) + "/" for name in names or ["."]}
    return () if "./" in folders else tuple(sorted(folders))


@contextmanager
def open_clone(place: Place, caches: Path, versions: Collection[str], until: int) -> Iterator[Clone]:
    folder, within, is_bare = _root_of(place.repository)
    refs, folders = Refs(folder), as_folders(place.folders, within)
    main, own = refs.main_line(place.main_line, is_bare), checksum(repr(place))
    settings = dict(row.partition("\n")[::2] for row in git.listed(folder, "config", "--list"))
    with open_cache(caches, folder, refs.grafts) as cache:
        tags, branches = version_refs(refs, versions, place.tag_prefix or "")
        commits = sorted({ref.commit for ref in (*tags.values(), *branches.values())})
        graph = Graph(*cache.latest(f"graph {own}", (main, commits), lambda: trace(folder, main, commits)))
        # After a rebase, the tip may be older than the commits below it.
        earlier = [commit for commit, landed in graph.main.items() if landed <= until]
        commit = main.commit if main.commit in earlier else max(earlier, key=graph.main.__getitem__, default=None)
        if not commit:
            raise UnusableError(because("repository-unrelated", why=because("history-too-late")))
        marked, sample = cache.latest(f"code {own}", main.commit, lambda: _survey(folder, main.commit, folders))
        listed = re.findall(r"(?im)^\s*([0-9a-f]{7,64})\b", git.text_of(folder, main.commit, ".git-blame-ignore-revs"))
        clone = Clone(
            folder=folder,
            cache=cache,
            until=until,
            main=main,
            commit=commit,
            committed=graph.main[commit],
            graph=graph,
            releases=releases_of(tags, branches, graph),
            code=ProductCode(folders, tuple(marked)),
            ignored=frozenset(git.present(folder, listed)),
            remotes=tuple(url for key, url in settings.items() if re.fullmatch(r"remote\..*\.url", key)),
            is_partial=any(key.endswith((".promisor", ".partialclone")) for key in settings),
        )
        if len(git.missing_blobs(folder, sample)) > MOST_MISSING * len(sample):
            raise clone.unreadable
        yield clone


def _root_of(repository: Path) -> tuple[Path, str, bool]:
    """Give a whole clone's root, the way from there to the folder that was named, and whether it is bare."""
    if not repository.is_dir():
        raise UnusableError(because("repository-missing"))
    try:
        asked = "--is-shallow-repository", "--is-bare-repository", "--show-prefix"
        shallow, bare, within, *_ = git.ask(repository, "rev-parse", *asked).split("\n")
    except ProgramError as error:
        raise UnusableError(because("repository-missing")) if "not a git repository" in str(error) else error from None
    if shallow == "true":
        raise UnusableError(because("repository-shallow"))
    return Path(repository, "../" * within.count("/")).resolve(), within, bare == "true"


def _survey(folder: Path, commit: str, folders: tuple[str, ...]) -> tuple[list[str], list[str]]:
    """Give the patterns of generated and vendored files, and a sample of the product's blobs."""
    files = [entry for entry in git.committed(folder, commit) if entry.mode in git.FILE_MODES]
    code = ProductCode.of(folder, files, folders)
    if not (own := [entry for entry in files if code.holds(entry.path)]):
        raise UnusableError(because("repository-no-code", folders=", ".join(folders) or "./"))
    options = f"--max-count={SAMPLED_COMMITS}", "--raw", "--no-abbrev", "--no-renames", "--diff-filter=M", "--format="
    rows = git.listed(folder, "log", *options, commit, "--", *(f":(literal){each}" for each in folders))
    changed = zip(map(str.split, rows[::2]), rows[1::2], strict=True)
    older = sorted(about[2] for about, path in changed if code.holds(path) and about[0].startswith(":100"))
    return list(code.marked), sorted(entry.object_id for entry in own)[:SAMPLED_FILES] + older[:SAMPLED_FILES]
