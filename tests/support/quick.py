"""What `make quick` leaves out."""

import os

import pytest

IS_QUICK = bool(os.environ.get("FAULTCAST_QUICK"))


def slow(what):
    """Skip the test under `make quick`. What starts a server or lays out a page calls this, so no test is marked."""
    if IS_QUICK:
        pytest.skip(f"it needs {what}")
