"""The command and its servers as real processes."""

import json
import os
import select
import shutil
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, contextmanager
from pathlib import Path
from tempfile import NamedTemporaryFile

import httpx

from support.quick import slow
from support.receivers import free_port

FAULTCAST = str(Path(sys.executable).with_name("faultcast"))
# A client for each poll would load the machine's certificates five times a second.
CLIENT = httpx.Client(trust_env=False, timeout=60, limits=httpx.Limits(max_keepalive_connections=0))


def faultcast(*arguments, cwd=None, **environment):
    if arguments[0] in ("run", "demo", "serve", "report", "verify"):
        slow("a server or a PDF")
    done = subprocess.run(
        [FAULTCAST, *map(str, arguments)],
        cwd=cwd,
        env=os.environ | environment,
        capture_output=True,
        text=True,
        timeout=600,
    )
    assert "Traceback" not in done.stderr + done.stdout, done.stderr
    return done


def wait_for(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.2)
    return value


def answers(url):
    try:
        return CLIENT.get(url).status_code == 200
    except httpx.TransportError:
        return False


@contextmanager
def running(command, **options):
    slow("a server")
    process = subprocess.Popen(list(map(str, command)), **options)
    try:
        yield process
    finally:
        process.terminate()
        try:
            process.wait(60)
        except subprocess.TimeoutExpired:
            process.kill()


@contextmanager
def forking_faultcast(**fixed):
    """Like `faultcast`, with the libraries loaded once. It cannot show what a run's own imports or locale do."""

    def run(*arguments, cwd=".", **environment):
        with NamedTemporaryFile("r") as out, NamedTemporaryFile("r") as errors:
            request = {
                "arguments": arguments,
                "cwd": cwd,
                "environment": environment,
                "output": [out.name, errors.name],
            }
            print(json.dumps(request, default=str), file=parent.stdin, flush=True)
            assert select.select([parent.stdout], [], [], 600)[0], "the command did not end"
            done = subprocess.CompletedProcess(arguments, int(parent.stdout.readline()), out.read(), errors.read())
        assert "Traceback" not in done.stderr + done.stdout, done.stderr
        return done

    command, pipes = [sys.executable, "-P", Path(__file__).with_name("forking.py")], subprocess.PIPE
    with running(command, env=os.environ | fixed, stdin=pipes, stdout=pipes, text=True) as parent:
        yield run


@contextmanager
def prefect_server(home):
    port = free_port()
    command = [sys.executable, "-P", "-m", "faultcast.flows.server_process", "127.0.0.1", port]
    environment = os.environ | {"PREFECT_HOME": str(home), "PREFECT__SERVER_EPHEMERAL": "1"}
    with running(command, env=environment, stdin=subprocess.PIPE):
        wait_for(lambda: answers(f"http://127.0.0.1:{port}/api/health"))
        yield f"http://127.0.0.1:{port}/api"


def copy_home(home, to):
    to.mkdir(exist_ok=True)
    shutil.copy(home / "memo_store.toml", to)
    with closing(sqlite3.connect(home / "prefect.db")) as source, closing(sqlite3.connect(to / "prefect.db")) as copy:
        source.backup(copy)
    return to


def ask(api, route, **body):
    def answer():
        response = CLIENT.post(f"{api}/{route}", json=body)
        # While another request writes to SQLite, Prefect rolls back and sends 503. Its own client tries again too.
        return response.status_code != httpx.codes.SERVICE_UNAVAILABLE and response

    return wait_for(answer, seconds=60).raise_for_status().json()
