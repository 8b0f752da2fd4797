"""What was learnt from a repository. It is part of the evidence, and names no person and no folder of the machine."""

from datetime import date
from typing import Literal

from faultcast.core.values import Value


class Folder(Value):
    name: str
    faults: int
    share_of_faults: float
    share_of_code: float
    share_of_residual: float | None = None
    """It follows from the folder's changes and its fixes. Runs of release 0.3 have none."""
    lines_changed: int = 0
    reason: Literal["fixes", "changes"] = "fixes"


class RepositoryFacts(Value):
    commit: str
    """The main line's newest commit when the observation ended."""
    ref: str | None = None
    committed: date | None = None
    """The main line's name, and the day of `commit`. Runs of release 0.3 have neither."""
    newest: date | None = None
    """The day of the main line's newest commit, which may be after the observation's end."""
    fixed: int
    """The tracker's fixed faults."""
    linked: int
    """The faults that a commit names."""
    sampled: int
    """The linked faults whose fixes were blamed, which in a huge history are the latest ones."""
    dated: int
    branched: dict[str, date] = {}
    tags: dict[str, str] = {}
    """The commit of each version that has branched: its tag's or, while it has none, its branch's."""
    released: dict[str, date] = {}
    """The day of each release's tag, without previews. A version has the tracker's name for it, or else its numbers."""
    unreleased: tuple[str, ...] = ()
    """The tracker's versions whose code is still the main line."""
    folders: tuple[Folder, ...] = ()
