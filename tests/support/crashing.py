"""Runs the flow in forked children, each killed at a given line of its storing and delivering.

Reads `config line` pairs, and answers each with the child's exit status. Forking spares each run the imports.
Line 0 only counts the lines, and -1 runs at full speed.
"""

import gc
import os
import signal
import sys
import threading

from forking import load_libraries

from faultcast.core.size_limits import COLLECT_AFTER
from faultcast.flows.portfolio import report_portfolio

WATCHED = (
    "/history/database.py",
    "/notify/outbox.py",
    "/portfolio/run_folders.py",
    "/notify/alert_states.py",
    "/core/sqlite.py",
    "/portfolio/recorder.py",
)


def run(config, fatal_line):
    lines = 0

    def count(frame, event, _):
        nonlocal lines
        if event == "line" and (lines := lines + 1) == fatal_line:
            os.kill(os.getpid(), signal.SIGKILL)
        return count

    if fatal_line >= 0:
        threading.settrace(lambda frame, *_: count if frame.f_code.co_filename.endswith(WATCHED) else None)
    report_portfolio(config)
    return lines


if __name__ == "__main__":
    gc.set_threshold(*COLLECT_AFTER)
    load_libraries()
    for request in sys.stdin:
        config, line = request.rsplit(maxsplit=1)
        if not (child := os.fork()):
            try:
                print(f"lines {run(config, int(line))}", flush=True)
                os._exit(0)
            finally:
                os._exit(1)
        print(f"status {os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])}", flush=True)
