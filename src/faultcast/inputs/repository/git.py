"""Read a git repository. Nothing in it is changed, nothing is fetched, and none of its programs is run."""

import os
from collections.abc import Generator, Iterator, Sequence
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, NamedTuple

from faultcast.core.errors import InputError
from faultcast.inputs.repository.programs import ProgramError, run, stream

# Inside a git hook, these name the hook's repository instead of the folder's.
SET_BY_HOOKS = {"GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE", "GIT_COMMON_DIR", "GIT_OBJECT_DIRECTORY", "GIT_PREFIX"}
# A partial clone fetches what it lacks. An older git knows no switch for that, so it is allowed no protocol either.
READ_ONLY = {"GIT_NO_LAZY_FETCH": "1", "GIT_ALLOW_PROTOCOL": "", "GIT_OPTIONAL_LOCKS": "0", "LC_ALL": "C"}
# A repository's configuration may name programs. These are the ones that a command which only reads would start.
NO_PROGRAMS = {"core.fsmonitor": "false", "core.hooksPath": os.devnull, "log.showSignature": "false"}
FILE_MODES, SUBMODULE_MODE = ("100644", "100755", "100664"), "160000"


class Entry(NamedTuple):
    mode: str
    object_id: str
    path: str


def _git(
    folder: Path, *arguments: str, given: bytes = b"", into: IO[bytes] | None = None, unset: Sequence[str] = ()
) -> bytes:
    return run(["git", *arguments], folder, environment=_environment(unset), given=given, into=into)


def _environment(unset: Sequence[str] = ()) -> dict[str, str]:
    environment = {name: value for name, value in os.environ.items() if name not in SET_BY_HOOKS} | READ_ONLY
    first = int(environment.get("GIT_CONFIG_COUNT") or 0)
    for place, (key, value) in enumerate((NO_PROGRAMS | dict.fromkeys(unset, "")).items(), first):
        environment |= {f"GIT_CONFIG_KEY_{place}": key, f"GIT_CONFIG_VALUE_{place}": value}
        environment["GIT_CONFIG_COUNT"] = str(place + 1)
    return environment


def lines(folder: Path, *arguments: str) -> Generator[bytes, None, None]:
    return stream(["git", *arguments], folder, _environment())


def ask(folder: Path, *arguments: str) -> str:
    return os.fsdecode(_git(folder, *arguments))


def listed(folder: Path, command: str, *arguments: str, unset: Sequence[str] = ()) -> list[str]:
    return os.fsdecode(_git(folder, command, "-z", *arguments, unset=unset)).split("\0")[:-1]


def in_working_tree(folder: Path) -> bool:
    return any((each / ".git").exists() for each in (folder, *folder.parents))


def commit_of(folder: Path, ref: str) -> str | None:
    try:
        _git(folder, "rev-parse", "--git-dir")
    except ProgramError as error:
        if "not a git repository" not in str(error):
            raise
        raise InputError("this is not a git repository, so it has no ref. Name a clone, or remove the ref.") from None
    # The ref goes in as data, so it is never an option. The peeling is apart, since ":/text" would swallow it.
    for suffix in ("", "^{commit}"):
        answer = _git(folder, "cat-file", "--batch-check=%(objectname)", given=os.fsencode(f"{ref}{suffix}\n")).split()
        if len(answer) != 1:
            return None
        ref = answer[0].decode()
    return ref


def committed(folder: Path, commit: str) -> list[Entry]:
    """List what the commit holds under the folder."""
    rows = (row.split("\t", 1) for row in listed(folder, "ls-tree", "-r", commit))
    return [Entry(about.split()[0], about.split()[2], path) for about, path in rows]


def tracked(folder: Path) -> list[Entry]:
    rows = (row.split("\t", 1) for row in listed(folder, "ls-files", "--stage"))
    return [Entry(about.split()[0], about.split()[1], path) for about, path in rows]


def untracked(folder: Path) -> list[str]:
    """List the untracked files, without those that git ignores."""
    return listed(folder, "ls-files", "--others", "--exclude-standard")


def changed(folder: Path) -> list[str]:
    prefix = os.fsdecode(_git(folder, "rev-parse", "--show-prefix")).removesuffix("\n")
    options = ("--porcelain", "--no-renames", "--untracked-files=all", "--ignore-submodules", "--", ".")
    filters = [key for key in listed(folder, "config", "--list", "--name-only") if key.startswith("filter.")]
    return [row[3:].removeprefix(prefix) for row in listed(folder, "status", *options, unset=filters)]


def not_checked_out(folder: Path) -> set[str]:
    """List the tracked files that a sparse checkout leaves out."""
    return {row[2:] for row in listed(folder, "ls-files", "-t") if row[0] == "S" and not (folder / row[2:]).exists()}


def text_of(folder: Path, commit: str, path: str) -> str:
    """Read a file of a commit, or give an empty text if it has none."""
    answer = _git(folder, "cat-file", "--batch=", given=f"{commit}:{path}\n".encode())
    return answer.partition(b"\n")[2].decode(errors="replace")


def contents(folder: Path, entries: Sequence[Entry]) -> Iterator[bytes]:
    """Yield each entry's bytes as stored. A checkout or an archive would run filters, and those may fetch."""
    if not entries:
        return
    lacking = InputError("the clone lacks some files of this ref, and faultcast never fetches. Use a full clone.")
    wanted = "".join(f"{entry.object_id}\n" for entry in entries).encode()
    with TemporaryFile() as stream:
        try:
            _git(folder, "cat-file", "--batch", given=wanted, into=stream)
        except ProgramError as error:
            raise lacking if "fetch" in str(error) or "transport" in str(error) else error from None
        stream.seek(0)
        for _ in entries:
            if not (size := stream.readline().split()[-1]).isdigit():
                raise lacking
            yield stream.read(int(size) + 1)[:-1]
