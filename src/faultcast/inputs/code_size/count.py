"""From a product's `size`, or its repository, to its lines of code."""

import json
import os
import re
import shutil
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from pathspec import GitIgnoreSpec

from faultcast.core.errors import InputError, suggest
from faultcast.core.sqlite import checksum
from faultcast.core.user_files import marked_encoding, naming
from faultcast.inputs.code_size.lines import LanguageLines, LineCount
from faultcast.inputs.counting.filters import fits
from faultcast.inputs.repository import git
from faultcast.inputs.repository.cache import open_cache
from faultcast.inputs.repository.clone import as_folders
from faultcast.inputs.repository.facts import RepositoryFacts
from faultcast.inputs.repository.product_code import ProductCode, is_code
from faultcast.inputs.repository.programs import run
from faultcast.inputs.repository.releases import spelling
from faultcast.settings.product import LATEST_METHOD, Product
from faultcast.settings.size import CounterName, Size

IsExcluded = Callable[[str], bool]
VCS_FOLDERS = {".git", ".hg", ".svn", ".bzr"}
# The counters call any line of these code. One lock file would halve a small product's densities.
PROSE_AND_DATA = {
    *("asciidoc", "markdown", "org", "plain text", "restructuredtext", "tex", "text", "po file"),
    *("csv", "diff", "ini", "json", "json5", "properties", "svg", "toml", "xml", "yaml"),
    *(".net resource", "dtd", "hex", "intel hex", "web services description", "xsd"),
}


@dataclass(frozen=True)
class Counter:
    name: CounterName
    options: tuple[str, ...]
    languages: Callable[[dict[str, Any]], Iterator[LanguageLines]]

    def version(self, folder: Path) -> str:
        found = re.search(rb"\d+(\.\d+)+", run([self.name, "--version"], folder))
        return found[0].decode() if found else "unknown"

    def count(self, folder: Path) -> list[LanguageLines]:
        """Count the lines of each language in a folder, the largest language first."""
        printed = run([self.name, *self.options, "."], folder)
        try:
            languages = list(self.languages(json.loads(printed.strip() or "{}")))
        except (ValueError, LookupError, TypeError, AttributeError):
            raise InputError(
                f"the output of {self.name} {self.version(folder)} is not understood. Choose another size.counter."
            ) from None
        return sorted((each for each in languages if each.lines), key=lambda each: (-each.lines, each.language))


def _tokei(printed: dict[str, Any]) -> Iterator[LanguageLines]:
    for name, found in printed.items():
        if name != "Total":
            # Code within code, such as a Vue file's script, is listed apart. Only a notebook's is also in its own sum.
            within = [] if name.startswith("Jupyter") else found["children"].values()
            lines = found["code"] + sum(file["stats"]["code"] for files in within for file in files)
            yield LanguageLines(language=name, files=len(found["reports"]), lines=lines)


def _cloc(printed: dict[str, Any]) -> Iterator[LanguageLines]:
    for name, found in printed.items():
        if name not in ("header", "SUM"):
            yield LanguageLines(language=name, files=found["nFiles"], lines=found["code"])


COUNTERS = (
    Counter("tokei", ("--output=json", "--hidden", "--no-ignore"), _tokei),
    # With a timeout, cloc drops files when the machine is busy.
    Counter("cloc", ("--json", "--quiet", "--skip-uniqueness", "--timeout=0", "--config", os.devnull), _cloc),
)


def installed_counter(wanted: CounterName | None) -> Counter:
    """Find the counter that is wanted, or else the fastest one that is installed."""
    choices = [counter for counter in COUNTERS if wanted in (None, counter.name)]
    for counter in choices:
        if shutil.which(counter.name):
            return counter
    raise InputError(
        f"counting lines needs {' or '.join(counter.name for counter in choices)}, which is not on the PATH. "
        f"Install it, as with `conda install -c conda-forge {choices[0].name}` or your system's package manager, "
        "or give the size in size_kloc (--size-kloc)."
    )


@dataclass(frozen=True)
class Tree:
    excluded_files: int
    commit: str | None = None
    dirty: bool | None = None
    submodules: tuple[str, ...] = ()


def copy_ref(folder: Path, ref: str, is_excluded: IsExcluded, into: Path, own_code: bool) -> Tree:
    if not (commit := git.commit_of(folder, ref)):
        raise InputError(
            f"the repository has no commit, branch or tag '{ref}'. Check the name, or fetch it: faultcast never does."
        )
    entries = git.committed(folder, commit)
    files = [entry for entry in entries if entry.mode in git.FILE_MODES]
    own = ProductCode.of(folder, files, ()) if own_code else None
    kept = [entry for entry in files if not is_excluded(entry.path) and (not own or own.holds(entry.path))]
    # A clone may lack its largest files. Only a file of code is missed.
    lacking = git.missing_blobs(folder, {entry.object_id for entry in kept if not is_code(entry.path)})
    readable = [entry for entry in kept if entry.object_id not in lacking]
    for number, (entry, content) in enumerate(zip(readable, git.contents(folder, readable), strict=True)):
        if not own or own.holds(entry.path, content):
            _copy(into, number, entry.path, content)
    return Tree(len(files) - len(kept), commit, False, _submodules(entries, is_excluded))


def copy_folder(folder: Path, is_excluded: IsExcluded, into: Path) -> Tree:
    # A folder of which git tracks nothing, such as an unpacked release, is no part of the repository around it.
    tracked = git.tracked(folder) if git.in_working_tree(folder) else []
    paths = sorted({*(entry.path for entry in tracked), *git.untracked(folder)} if tracked else _walk(folder))
    files = [path for path in paths if (folder / path).is_file() and not (folder / path).is_symlink()]
    kept = [path for path in files if not is_excluded(path)]
    for number, path in enumerate(kept):
        try:
            _copy(into, number, path, (folder / path).read_bytes())
        except PermissionError:
            raise _unreadable(path) from None
    sparse = git.not_checked_out(folder) if tracked else set()
    absent = [e for e in tracked if e.path in sparse and e.mode in git.FILE_MODES and not is_excluded(e.path)]
    for number, (entry, content) in enumerate(zip(absent, git.contents(folder, absent), strict=True), len(kept)):
        _copy(into, number, entry.path, content)
    commit = git.commit_of(folder, "HEAD") if tracked else None
    dirty = not all(map(is_excluded, git.changed(folder))) if commit else None
    return Tree(len(files) - len(kept), commit, dirty, _submodules(tracked, is_excluded))


def _walk(folder: Path) -> Iterator[str]:
    def refuse(error: OSError) -> None:
        raise _unreadable(error.filename)

    for parent, folders, names in os.walk(folder, onerror=refuse):
        folders[:] = set(folders) - VCS_FOLDERS
        yield from (Path(parent, name).relative_to(folder).as_posix() for name in names)


def _unreadable(path: str) -> InputError:
    return InputError(f"{path} cannot be read. Check its permissions.")


def _copy(into: Path, number: int, path: str, content: bytes) -> None:
    """Give a file its own folder, where it cannot meet another or lead elsewhere. A counter needs only its name."""
    (folder := into / str(number)).mkdir()
    if encoding := marked_encoding(content):
        with suppress(UnicodeError):  # The counters take UTF-16 for binary.
            content = content.decode(encoding).encode()
    # cloc silently finds no lines in a file whose name holds a line break.
    (folder / re.sub(r"[^\w.+-]", "_", path.rpartition("/")[2])).write_bytes(content)


def _submodules(entries: Sequence[git.Entry], is_excluded: IsExcluded) -> tuple[str, ...]:
    paths = (entry.path for entry in entries if entry.mode == git.SUBMODULE_MODE and not is_excluded(f"{entry.path}/"))
    return tuple(os.fsencode(path).decode(errors="replace") for path in paths)


def count_lines(size: Size, only: tuple[str, ...] = (), *, own_code: bool = False) -> LineCount:
    """Count a folder's lines of code, or `only` those under some of its folders, each of which ends in a slash.

    With `own_code`, a ref is counted without its tests and its vendored and generated files.
    """
    with naming(f"size: {size.folder}"), TemporaryDirectory(prefix="faultcast-size-") as scratch:
        if not size.folder.is_dir():
            raise InputError(f"{'not a' if size.folder.exists() else 'no such'} folder. Check the path.")
        folder, copy = size.folder.resolve(), Path(scratch)
        counter, is_excluded = installed_counter(size.counter), _excluding(size, only)
        ref = size.ref
        tree = copy_ref(folder, ref, is_excluded, copy, own_code) if ref else copy_folder(folder, is_excluded, copy)
        found = counter.count(copy)
        if not (code := _code(found, size.languages)):
            raise InputError(_why_none(counter.name, found, tree.excluded_files))
        return LineCount(
            counter=counter.name,
            counter_version=counter.version(copy),
            ref=size.ref,
            exclude=size.exclude,
            languages=tuple(code),
            other_languages=tuple(each for each in found if each not in code),
            **vars(tree),
        )


def _excluding(size: Size, only: tuple[str, ...]) -> IsExcluded:
    roots = tuple(f"{folder.as_posix()}/" for folder in (size.folder.absolute(), size.folder.resolve()))
    for pattern in size.exclude:
        if pattern.startswith((*roots, "~/", "../")):
            raise InputError(f"exclude: '{pattern}' would match nothing. Write it from the folder on, as in vendor/.")
    try:
        # A shell completes a name as ./vendor, which in a .gitignore would match nothing.
        patterns = GitIgnoreSpec.from_lines(each[1:] if each.startswith("./") else each for each in size.exclude)
    except ValueError as error:
        raise InputError(f"exclude: {error}. Write each pattern as in a .gitignore.") from None
    return lambda path: not path.startswith(only or "") or patterns.match_file(path)


def _code(found: Sequence[LanguageLines], wanted: Sequence[str]) -> list[LanguageLines]:
    names = {each.language.casefold() for each in found}
    for name in wanted:
        if found and name.casefold() not in names:
            raise InputError(
                f"languages: no code in '{name}' was found. {suggest(name, (each.language for each in found))}"
            )
    chosen = {name.casefold() for name in wanted} or names - PROSE_AND_DATA
    return [each for each in found if each.language.casefold() in chosen]


def _why_none(counter: str, found: Sequence[LanguageLines], excluded_files: int) -> str:
    cause = f"{counter} found no line of code"
    if found:
        cause += f", only {', '.join(each.language for each in found)}"
    fixes = ["Check the folder"]
    if excluded_files:
        fixes.append(f"exclude less (files left out: {excluded_files:,})")
    if found:
        fixes.append("name what counts in size.languages")
    return f"{cause}. {', or '.join(fixes)}."


def lines_in_repository(product: Product, facts: RepositoryFacts, cache: Path) -> LineCount:
    """Count a release at its own tag, and the whole product on the main line, unless `size` says otherwise."""
    assert product.repository is not None
    tags = (name for name in facts.tags if fits(name, product.filter.versions))
    tag = max(tags, key=lambda name: spelling(name) or (), default=None)
    size, repository = product.size or Size(folder=product.repository), product.repository.resolve()
    only = as_folders(product.folders) if size.folder.resolve() == repository else ()
    if product.size and (size.ref or not tag or not size.folder.resolve().is_relative_to(repository)):
        return count_lines(size, only)
    size = size.model_copy(update={"ref": facts.tags[tag] if tag else facts.commit})
    # Otherwise adding tests would lower a density. Limits that were set under methods 1 to 3 keep their meaning.
    own_code = not product.size and (product.forecast_method or LATEST_METHOD) > 3
    key = checksum(size.model_dump_json(), installed_counter(size.counter).name, str(own_code), *only)
    with open_cache(cache, repository) as known:
        lines = known.once("lines", key, lambda: count_lines(size, only, own_code=own_code).to_dict())
    return LineCount.model_validate(lines | {"ref": tag})
