"""Read a git repository. Nothing in it is changed, nothing is fetched, and none of its programs is run."""

import codecs
import os
import re
from collections.abc import Collection, Generator, Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, NamedTuple

from faultcast.core.errors import InputError
from faultcast.inputs.repository.programs import ProgramError, run, stream

# Inside a git hook, the first of these name the hook's repository. The others change what git matches or prints.
UNSET = re.compile(r"GIT_(DIR|WORK_TREE|INDEX_FILE|COMMON_DIR|OBJECT_DIRECTORY|PREFIX|\w+_PATHSPECS|DIFF_OPTS)")
# A partial clone fetches what it lacks. An older git knows no switch for that, so it is allowed no protocol either.
READ_ONLY = {"GIT_NO_LAZY_FETCH": "1", "GIT_ALLOW_PROTOCOL": "", "GIT_OPTIONAL_LOCKS": "0", "LC_ALL": "C"}
SETTINGS = (
    # The programs that a command which only reads would start. Before git 2.36, an fsmonitor of "false" is a program.
    *("core.fsmonitor=", f"core.hooksPath={os.devnull}", "log.showSignature=false"),
    # What a user may have set that changes git's output.
    *("diff.suppressBlankEmpty=false", "diff.algorithm=myers", "diff.indentHeuristic=true", "diff.relative=false"),
    *("log.follow=false", "log.showRoot=true", "color.ui=never", "i18n.logOutputEncoding=UTF-8"),
)
FILE_MODES, SUBMODULE_MODE = ("100644", "100755", "100664"), "160000"


class Entry(NamedTuple):
    mode: str
    object_id: str
    path: str


def _command(arguments: Sequence[str], unset: Sequence[str] = ()) -> list[str]:
    """Give the settings with -c, since git before 2.31 does not read them from the environment."""
    settings = (*SETTINGS, *(f"{key}=" for key in unset))
    return ["git", *(word for setting in settings for word in ("-c", setting)), *arguments]


def _environment(objects: Path | None = None) -> dict[str, str]:
    environment = {name: value for name, value in os.environ.items() if not UNSET.fullmatch(name)} | READ_ONLY
    return environment | ({"GIT_OBJECT_DIRECTORY": str(objects)} if objects else {})


def _git(
    folder: Path, *arguments: str, given: Iterable[str] = (), into: IO[bytes] | None = None, unset: Sequence[str] = ()
) -> bytes:
    text = os.fsencode("".join(f"{line}\n" for line in given))
    return run(_command(arguments, unset), folder, environment=_environment(), given=text, into=into)


def lines(folder: Path, *arguments: str, objects: Path | None = None) -> Generator[bytes, None, None]:
    return stream(_command(arguments), folder, _environment(objects))


def ask(folder: Path, *arguments: str, given: Iterable[str] = ()) -> str:
    """Run git, with the `given` lines as its input."""
    return os.fsdecode(_git(folder, *arguments, given=given))


def listed(folder: Path, command: str, *arguments: str, unset: Sequence[str] = ()) -> list[str]:
    return os.fsdecode(_git(folder, command, "-z", *arguments, unset=unset)).split("\0")[:-1]


def unquoted(path: bytes) -> str:
    """Read a path as a diff prints it, where an odd one is quoted as in C."""
    return os.fsdecode(codecs.escape_decode(path[1:-1])[0] if path.startswith(b'"') else path)


def present(folder: Path, hashes: Collection[str], *options: str) -> list[str]:
    """List what rev-list prints for those of the full or short hashes that the clone has."""
    arguments = "rev-list", "--no-walk", "--ignore-missing", "--missing=allow-any", *options, "--stdin"
    return ask(folder, *arguments, given=hashes).splitlines() if hashes else []


def missing_blobs(folder: Path, hashes: Collection[str]) -> set[str]:
    return set(hashes) - {line.strip() for line in present(folder, hashes, "--objects")}


def index_history(folder: Path, commit: str, objects: Path) -> None:
    """Make an object folder outside the clone, whose commit-graph lets blame skip the commits of other files."""
    own = Path(folder, ask(folder, "rev-parse", "--git-path", "objects").removesuffix("\n")).resolve()
    (objects / "info").mkdir(parents=True)
    (objects / "info/alternates").write_bytes(os.fsencode(f"{own}\n"))
    command = _command(("commit-graph", "write", "--changed-paths", "--no-progress", "--stdin-commits"))
    with suppress(ProgramError):  # Git before 2.27 cannot, and is only slower.
        run(command, folder, environment=_environment(objects), given=f"{commit}\n".encode())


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
        answer = _git(folder, "cat-file", "--batch-check=%(objectname)", given=[f"{ref}{suffix}"]).split()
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
    prefix = ask(folder, "rev-parse", "--show-prefix").removesuffix("\n")
    options = ("--porcelain", "--no-renames", "--untracked-files=all", "--ignore-submodules", "--", ".")
    filters = [key for key in listed(folder, "config", "--list", "--name-only") if key.startswith("filter.")]
    if odd := [key for key in filters if "=" in key]:
        raise InputError(f"git's {odd[0]} cannot be turned off, as its name holds a '='. Rename it, or set size.ref.")
    return [row[3:].removeprefix(prefix) for row in listed(folder, "status", *options, unset=filters)]


def not_checked_out(folder: Path) -> set[str]:
    """List the tracked files that a sparse checkout leaves out."""
    return {row[2:] for row in listed(folder, "ls-files", "-t") if row[0] == "S" and not (folder / row[2:]).exists()}


def text_of(folder: Path, commit: str, path: str) -> str:
    """Read a file of a commit, or give an empty text if it has none."""
    answer = _git(folder, "cat-file", "--batch=", given=[f"{commit}:{path}"])
    return answer.partition(b"\n")[2].decode("utf-8-sig", errors="replace")


def contents(folder: Path, entries: Sequence[Entry]) -> Iterator[bytes]:
    """Yield each entry's bytes as stored. A checkout or an archive would run filters, and those may fetch."""
    if not entries:
        return
    lacking = InputError("the clone lacks some files of this ref, and faultcast never fetches. Use a full clone.")
    with TemporaryFile() as stream:
        try:
            _git(folder, "cat-file", "--batch", given=(entry.object_id for entry in entries), into=stream)
        except ProgramError as error:
            raise lacking if "fetch" in str(error) or "transport" in str(error) else error from None
        stream.seek(0)
        for _ in entries:
            if not (size := stream.readline().split()[-1]).isdigit():
                raise lacking
            yield stream.read(int(size) + 1)[:-1]
