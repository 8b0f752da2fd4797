"""Run the chosen command. Each loads its libraries only when it runs, so `--help` answers at once."""

import atexit
import gc
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module

from faultcast.cli import gate_files
from faultcast.cli.parser import FAILED, INTERRUPTED, REFUSED, parser
from faultcast.core.errors import InputError, describe
from faultcast.core.size_limits import COLLECT_AFTER


def main(argv: Sequence[str] | None = None) -> int:
    files = gate_files.named_files(argv)
    try:
        arguments = parser().parse_args(argv)
    except SystemExit as usage:
        if usage.code:
            with suppress(OSError):
                gate_files.clear(files, None)
        raise
    # The arrays are small, so more threads only cost their start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(*COLLECT_AFTER)
    atexit.register(gc.freeze)  # A last search of every library's objects for garbage takes half a second.
    module, _, command = arguments.handler.partition(":")
    try:
        if files:
            gate_files.clear(files, arguments)
        status: int = getattr(import_module(f"faultcast.cli.{module}"), command)(arguments)
        sys.stdout.flush()
        return status
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return FAILED
    except Exception as error:
        if os.environ.get("FAULTCAST_DEBUG"):
            raise
        from faultcast.cli.terminal import complain

        complain(describe(error))
        if files:
            with suppress(OSError, ImportError, MemoryError):  # They are empty already.
                from faultcast.cli.gate import write_failure

                write_failure(files, describe(error))
        return REFUSED if isinstance(error, InputError) else FAILED
