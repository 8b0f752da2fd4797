"""The names of the live trackers, read from the names of their files so that `--help` imports none of them."""

from pathlib import Path
from typing import TYPE_CHECKING, Literal

VENDORS = Path(__file__).parents[1] / "inputs/trackers/vendors"
TRACKERS = tuple(sorted(path.stem.replace("_", "-") for path in VENDORS.glob("[a-z]*.py")))

if TYPE_CHECKING:
    TrackerName = str
else:
    TrackerName = Literal[*TRACKERS]
