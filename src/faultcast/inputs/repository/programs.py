"""Run git or a counter, and put its failure into words."""

import re
import shutil
import subprocess
from collections.abc import Generator, Mapping, Sequence
from pathlib import Path
from typing import IO, Any

from faultcast.core.errors import InputError

MOST_MINUTES = 30


class ProgramError(InputError):
    """The program ended with an error. A caller that knows the likely cause says that instead."""


def run(
    command: Sequence[str],
    folder: Path,
    *,
    environment: Mapping[str, str] | None = None,
    given: bytes = b"",
    into: IO[bytes] | None = None,
) -> bytes:
    """Run a program and return what it prints, unless that goes `into` a file."""
    name = command[0]
    try:
        done = subprocess.run(
            _found(command),
            cwd=folder,
            env=environment,
            input=given,
            stdout=into or subprocess.PIPE,
            stderr=subprocess.PIPE,
            timeout=MOST_MINUTES * 60,
        )
    except subprocess.TimeoutExpired:
        raise InputError(f"{name} took over {MOST_MINUTES} minutes. Exclude more of the folder.") from None
    if done.returncode:
        raise _failure(name, done.returncode, done.stderr)
    return done.stdout or b""


def stream(command: Sequence[str], folder: Path, environment: Mapping[str, str]) -> Generator[bytes, None, None]:
    """Yield the lines that a program prints. It is ended as soon as the caller wants no more."""
    pipes: dict[str, Any] = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(_found(command), cwd=folder, env=environment, **pipes) as process:
        try:
            yield from process.stdout or ()
            if process.wait():
                raise _failure(command[0], process.returncode, b"")
        finally:
            process.kill()


def _found(command: Sequence[str]) -> list[str]:
    if not (program := shutil.which(command[0])):
        raise InputError(f"{command[0]} is not installed. Install it.")
    return [str(Path(program).absolute()), *command[1:]]


def _failure(name: str, status: int, said: bytes) -> ProgramError:
    text = said.decode(errors="replace").strip()
    cause = text[max(text.find("fatal: "), 0) :].partition("\n")[0][:300] or f"status {status}"
    command = re.search(r"git config .*safe\.directory.*", text)
    remedy = f"If you trust it, run `{command[0]}`." if command else "Check that it runs on this folder."
    return ProgramError(f"{name} failed ({cause}). {remedy}")
