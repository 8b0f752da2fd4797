"""Start a run, with a watch that outlives it if memory is capped. The large libraries load only after that."""

import os
import subprocess
import sys
from argparse import Namespace

from faultcast.core.errors import InputError

# Under a cap, a library may end the process with no exception, or leave it too little to send a message with.
WATCH = "import sys; sys.stdin.read() or __import__('faultcast.cli.run_command').cli.run_command.tell_of_no_memory()"


def run(arguments: Namespace) -> int:
    if arguments.as_of or not _is_capped():
        return _run(arguments)
    from faultcast.portfolio.notify.watchdog import INHERITED, Watchdog
    from faultcast.settings.configuration import load

    watchdog = Watchdog.of(load(arguments.config), arguments.out, whole=not arguments.product)
    environment = os.environ | {INHERITED: watchdog.model_dump_json(ensure_ascii=True)}
    with subprocess.Popen([sys.executable, "-P", "-c", WATCH], stdin=subprocess.PIPE, env=environment) as watch:
        has_ended = False
        try:
            status, has_ended = _run(arguments), True
        except (InputError, KeyboardInterrupt):
            has_ended = True
            raise
        finally:
            watch.communicate(b"ended" if has_ended else b"")
    return status


def tell_of_no_memory() -> None:
    from faultcast.portfolio.notify.watchdog import Watchdog

    Watchdog.inherited().notify_failure("The run was stopped by its memory limit. Raise the limit, and run again.")


def _run(arguments: Namespace) -> int:
    from faultcast.cli import flow_commands

    return flow_commands.run(arguments)


def _is_capped() -> bool:
    if sys.platform == "win32":
        return False
    import resource

    kinds = resource.RLIMIT_AS, resource.RLIMIT_DATA
    return any(resource.getrlimit(kind)[0] != resource.RLIM_INFINITY for kind in kinds)
