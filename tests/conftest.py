import os

import pytest
from support.receivers import mail_server, web_server

import faultcast.no_telemetry  # noqa: F401 - it turns Prefect's telemetry off before any test imports Prefect.

# A developer's own Prefect settings must not reach the tests.
for name in ("PREFECT_API_URL", "PREFECT_API_KEY", "PREFECT_PROFILE", "PREFECT_PROFILES_PATH", "FAULTCAST_DEBUG"):
    os.environ.pop(name, None)
os.environ["no_proxy"] = os.environ["NO_PROXY"] = "127.0.0.1"
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture(scope="session", autouse=True)
def prefect_home(tmp_path_factory):
    os.environ["PREFECT_HOME"] = str(home := tmp_path_factory.mktemp("prefect"))
    return home


@pytest.fixture(scope="session")
def prefect_api(tmp_path_factory):
    """The address of a real Prefect server that the tests share."""
    from support.processes import prefect_server

    with prefect_server(tmp_path_factory.mktemp("server")) as api:
        yield api


@pytest.fixture
def mail():
    with mail_server() as server:
        yield server


@pytest.fixture
def web():
    with web_server() as server:
        yield server
