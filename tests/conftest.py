import gc
import os
from contextlib import ExitStack

import pytest
from filelock import FileLock
from support.processes import copy_home, forking_faultcast, prefect_server
from support.quick import IS_QUICK, slow
from support.receivers import mail_server, web_server

import faultcast.no_telemetry  # noqa: F401 - it turns Prefect's telemetry off before any test imports Prefect.
from faultcast.core.size_limits import COLLECT_AFTER
from faultcast.report.pdf import render

# A developer's own Prefect settings must not reach the tests.
for name in ("PREFECT_API_URL", "PREFECT_API_KEY", "PREFECT_PROFILE", "PREFECT_PROFILES_PATH", "FAULTCAST_DEBUG"):
    os.environ.pop(name, None)
os.environ["no_proxy"] = os.environ["NO_PROXY"] = "127.0.0.1"
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# The stored runs were made without AVX-512. With it, each would be worked out twice.
os.environ["NPY_DISABLE_CPU_FEATURES"] = "X86_V4 AVX512_ICL AVX512_SPR"
gc.set_threshold(*COLLECT_AFTER)
if IS_QUICK:
    render.weasyprint = lambda: slow("a PDF")


@pytest.fixture(scope="session", autouse=True)
def prefect_home(tmp_path_factory):
    os.environ["PREFECT_HOME"] = str(home := tmp_path_factory.mktemp("prefect"))
    os.environ["XDG_CACHE_HOME"] = str(tmp_path_factory.mktemp("cache"))
    return home


@pytest.fixture(scope="session")
def migrated(tmp_path_factory):
    """Where the first server leaves a copy of its empty home for both workers. Its migrations take ten seconds."""
    base = tmp_path_factory.getbasetemp()
    return (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "migrated"


@pytest.fixture(scope="session")
def prefect_api(tmp_path_factory, migrated):
    """The address of a real Prefect server that the tests share."""
    home = tmp_path_factory.mktemp("server")
    with ExitStack() as stack:
        with FileLock(f"{migrated}.lock"):
            if migrated.exists():
                copy_home(migrated, home)
            api = stack.enter_context(prefect_server(home))
            if not migrated.exists():
                copy_home(home, migrated)
        yield api


@pytest.fixture(scope="session")
def command(prefect_api):
    """Runs the command as a process of its own, on the shared server."""
    with forking_faultcast(PREFECT_API_URL=prefect_api) as run:
        yield run


@pytest.fixture
def own_home(tmp_path, migrated, prefect_api):
    """A home for a server of the test's own, with no run in it."""
    return copy_home(migrated, tmp_path / "prefect")


@pytest.fixture
def mail():
    with mail_server() as server:
        yield server


@pytest.fixture
def web():
    with web_server() as server:
        yield server
