"""A Prefect server for as long as it is needed: the configured one, or one of our own on loopback."""

import json
import os
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import IO

import httpx
from filelock import FileLock
from prefect.context import refresh_global_settings_context
from prefect.settings import get_current_settings

from faultcast.core.deadline import within
from faultcast.core.errors import FaultcastError
from faultcast.settings.source import public_address

HOST = "127.0.0.1"
START_SECONDS, ANSWER_SECONDS, STOP_SECONDS = 300, 60, 30


@dataclass(frozen=True)
class Server:
    api: str = field(repr=False)
    ui: str
    process: "subprocess.Popen[bytes] | None" = None
    """The server's process, or None for a server that the user runs."""


@contextmanager
def prefect_server(port: int | None = None, meanwhile: Callable[[], object] = lambda: None) -> Iterator[Server]:
    """Provide a Prefect server. With a `port`, our own has its UI and scheduler. `meanwhile` runs while it starts."""
    settings = get_current_settings()
    if settings.api.url:
        check_answers(settings.api.url)
        with prefect_errors(settings.api.url):
            yield Server(settings.api.url, settings.ui_url or public_address(settings.api.url))
        return
    address = f"http://{HOST}:{_free_port(port)}"
    environment = {"PREFECT_API_URL": f"{address}/api", "NO_PROXY": _no_proxy(), "no_proxy": _no_proxy()}
    own = {"PREFECT_UI_STATIC_DIRECTORY": str(settings.home / "ui")} if port else {"PREFECT__SERVER_EPHEMERAL": "1"}
    command = [sys.executable, "-P", "-m", "faultcast.flows.server_process", HOST, address.rpartition(":")[2]]
    settings.home.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryFile() as log, _environment(environment):
        # Two servers that migrate one database at once get in each other's way.
        starting = FileLock(settings.home / "faultcast-start.lock")
        starting.acquire(timeout=2 * START_SECONDS)
        # In a session of its own, Ctrl-C does not end it before the flow's last state is recorded.
        process = subprocess.Popen(
            command, env=own | os.environ, stdin=subprocess.PIPE, stdout=log, stderr=log, start_new_session=True
        )
        try:
            meanwhile()
            _wait_until_healthy(process, address, log)
            starting.release()
            with prefect_errors(address):
                yield Server(f"{address}/api", address, process)
        finally:
            _flush_clients()
            starting.release()
            _stop(process)


def check_answers(url: str) -> None:
    """Check the server with a real query too, since its health route asks for no key and reads no table."""

    def ask() -> None:
        from prefect.client.orchestration import get_client

        with get_client(sync_client=True) as client:
            if error := client.api_healthcheck():
                raise error
            client.read_flow_runs(limit=1)

    with prefect_errors(url):
        within(ANSWER_SECONDS, ask, httpx.ReadTimeout(""))


@contextmanager
def prefect_errors(url: str) -> Iterator[None]:
    """Say what is wrong with Prefect, where its client would give a traceback."""
    address = public_address(url)
    try:
        yield
    except (httpx.HTTPError, RuntimeError, json.JSONDecodeError) as error:
        cause = error.__cause__ if isinstance(error, RuntimeError) else error
        if not isinstance(cause, httpx.HTTPError | json.JSONDecodeError):
            raise
        status = cause.response.status_code if isinstance(cause, httpx.HTTPStatusError) else None
        if status in (401, 403):
            fix = "Check PREFECT_API_KEY, or PREFECT_API_AUTH_STRING."
            raise FaultcastError(f"Prefect's server at {address} refused the credentials ({status}). {fix}") from None
        if status in (500, 503):
            raise FaultcastError(
                f"Prefect's server at {address} answered {status}, as it does when its database is damaged or full. "
                "Check its log. For faultcast's own server, set PREFECT_HOME to a new folder: no report is kept there."
            ) from None
        raise FaultcastError(
            f"No Prefect server answers at {address} (PREFECT_API_URL). "
            "Start it, or unset that setting to let faultcast start its own."
        ) from None


def _free_port(wanted: int | None) -> int:
    try:
        with socket.create_server((HOST, wanted or 0)) as probe:
            return int(probe.getsockname()[1])
    except OSError:
        raise FaultcastError(
            f"Port {wanted} is taken. Set schedule.port to another, or PREFECT_API_URL to use a server that runs there."
        ) from None


def _no_proxy() -> str:
    """Add the loopback address to the hosts that bypass the proxy, since a company's proxy cannot reach it."""
    return ",".join(filter(None, (os.environ.get("no_proxy") or os.environ.get("NO_PROXY"), HOST)))


@contextmanager
def _environment(values: dict[str, str]) -> Iterator[None]:
    """Set variables and Prefect's global settings. Its threads see only those, and would start a second server."""
    before = {name: os.environ[name] for name in values if name in os.environ}
    os.environ.update(values)
    refresh_global_settings_context()
    try:
        yield
    finally:
        for name in values:
            os.environ.pop(name, None)
        os.environ.update(before)
        refresh_global_settings_context()


def _wait_until_healthy(process: "subprocess.Popen[bytes]", address: str, log: IO[bytes]) -> None:
    deadline = time.monotonic() + START_SECONDS
    with httpx.Client(trust_env=False) as client:
        while process.poll() is None and time.monotonic() < deadline:
            try:
                client.get(f"{address}/api/health")
                return
            except httpx.TransportError:
                time.sleep(0.1)
    log.seek(0)
    lines = [line for line in log.read().decode(errors="replace").splitlines() if "Error" in line] or ["no answer"]
    if "MemoryError" in lines[-1]:
        raise MemoryError
    raise FaultcastError(
        f"Prefect's server did not start ({lines[-1][:300]}). Set PREFECT_HOME to a new, writable folder and try again."
    )


def _flush_clients() -> None:
    """Send the waiting events and logs now. At exit they would find the server gone, and say so at length."""
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    EventsWorker.drain_all(timeout=STOP_SECONDS, at_exit=False)
    APILogWorker.drain_all(timeout=STOP_SECONDS, at_exit=False)


def _stop(process: "subprocess.Popen[bytes]") -> None:
    try:
        process.communicate(timeout=STOP_SECONDS)  # It ends when its input closes.
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()
