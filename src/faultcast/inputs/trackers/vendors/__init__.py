"""One file for each live tracker, which declares it as TRACKER. The file's name is the tracker's."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from faultcast.inputs.trackers.tracker import Tracker


def tracker_named(name: str) -> "Tracker":
    tracker: Tracker = import_module(f"{__name__}.{name.replace('-', '_')}").TRACKER
    return tracker
