"""Runs the command in forked children, which spares each the imports: more than half of a small run's time.

Reads one JSON request a line, and answers each with the child's exit status.
"""

import gc
import json
import os
import sys
from importlib import import_module

import faultcast.no_telemetry  # noqa: F401 - it must come before Prefect.
from faultcast.cli import main


def load_libraries():
    """Load what each child would otherwise load for itself."""
    from apprise import Apprise

    from faultcast.evidence.stored_case import versions

    for module in ("faultcast.flows.portfolio", "fastapi.encoders", "prefect.flow_engine", "prefect.task_engine"):
        import_module(module)
    versions()
    Apprise.instantiate("json://127.0.0.1")
    gc.freeze()  # Else each child would copy every page that the collector touches.


def become(request):
    from prefect.context import refresh_global_settings_context

    os.chdir(request["cwd"])
    os.environ.update(request["environment"])
    refresh_global_settings_context()
    for stream, path in enumerate(request["output"], 1):
        os.dup2(os.open(path, os.O_WRONLY), stream)
    sys.exit(main(request["arguments"]))


if __name__ == "__main__":
    # The command sets these before it imports Prefect, which reads them once.
    os.environ["PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL"] = "CRITICAL"
    os.environ["PREFECT_LOGGING_LOGGERS_PREFECT_TASK_RUNS_LEVEL"] = "WARNING"
    load_libraries()
    for line in sys.stdin:
        if not (child := os.fork()):
            become(json.loads(line))
        print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)
