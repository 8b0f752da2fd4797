"""The files of --junit and --markdown: never written over an input, and never left green by an error."""

from argparse import ArgumentError, ArgumentParser, Namespace
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from faultcast.cli.parser import CONFIG
from faultcast.core.errors import InputError
from faultcast.core.user_files import matching

# The flags, and how a file begins that one of them wrote.
OWN_START = {"junit": b"<?xml version='1.0' encoding='utf-8'?>\n<testsuites name=\"faultcast\"", "markdown": b"### "}


def named_files(argv: Sequence[str] | None) -> dict[str, Path]:
    """Find the two flags, even in a command line that is otherwise wrong."""
    flags, found = ArgumentParser(add_help=False, allow_abbrev=False, exit_on_error=False), Namespace()
    for flag in OWN_START:
        flags.add_argument(f"--{flag}", type=Path)
    with suppress(ArgumentError):
        flags.parse_known_args(argv, found)
    return {flag: path for flag, path in vars(found).items() if path}


def clear(files: dict[str, Path], arguments: Namespace | None) -> None:
    """Empty the last run's files before this one can fail or be killed. Any that must be kept is taken from `files`."""
    inputs = list(_paths({key: value for key, value in vars(arguments or Namespace()).items() if key not in OWN_START}))
    is_known = False
    if arguments:
        with suppress(InputError):  # The command itself reports a bad configuration.
            inputs, is_known = inputs + _configured(arguments), True
    refused = {flag: files.pop(flag) for flag in list(files) if any(_is_read(files[flag], each) for each in inputs)}
    for flag, path in list(files.items()):
        if not path.is_file():
            continue
        # Where the inputs are not all known, only what faultcast wrote is surely none of them.
        if is_known or path.read_bytes().startswith(OWN_START[flag]):
            path.write_bytes(b"")
        else:
            del files[flag]
    for flag, path in refused.items():
        raise InputError(f"--{flag}: {path} is an input of this command, and would be overwritten. Name another file.")


def _configured(arguments: Namespace) -> list[Path]:
    given = vars(arguments)
    inputs = [Path(name) for name in (given.get("file"), given.get("effort"), *(given.get("like") or ())) if name]
    if not given.get("file"):
        from faultcast.settings.configuration import load

        config = arguments.config or CONFIG
        inputs += [config, *_paths(load(config).model_dump())]
    return inputs


def _paths(value: object) -> Iterator[Path]:
    if isinstance(value, Path):
        yield value
    elif isinstance(value, dict | list | tuple):
        for member in value.values() if isinstance(value, dict) else value:
            yield from _paths(member)


def _is_read(path: Path, pattern: Path) -> bool:
    with suppress(InputError, OSError):
        return path.resolve().match(str(pattern.resolve())) or any(map(path.samefile, matching(pattern)))
    return False
