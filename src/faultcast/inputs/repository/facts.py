"""What was learnt from a repository. It is part of the evidence, and names no person and no folder of the machine."""

from datetime import date
from typing import Literal, Self

import numpy as np

from faultcast.core.failure_data import Floats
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


class Weekly(Value):
    """Amounts at the start of each week since 1970. One from within a week is shared between its two ends."""

    first: int = 0
    amounts: tuple[float, ...] = ()

    @classmethod
    def of(cls, weeks: Floats, amounts: Floats) -> Self:
        weeks, amounts = weeks[amounts != 0], amounts[amounts != 0]
        if not len(weeks):
            return cls()
        whole, part = np.divmod(weeks - (first := int(weeks.min())), 1)
        sums = np.bincount(np.append(whole, whole + 1).astype(int), np.append(amounts * (1 - part), amounts * part))
        return cls(first=first, amounts=sums.round(2).tolist())

    def ages(self, now: float) -> Floats:
        return now - self.first - np.arange(len(self.amounts), dtype=float)


class Code(Value):
    """The code that is reachable from one ref."""

    exposure: Weekly
    """The chances of a fault that were written into the files which are still there."""
    lines: Weekly = Weekly()
    growth: Weekly = Weekly()
    since: str | None = None
    """The ref whose code is not new, if there is one. `since_week` is when the two parted."""
    since_week: float = 0
    new: Weekly = Weekly()
    new_lines: int = 0
    latest: tuple[tuple[float, str, int], ...] = ()
    """The week, the folder and the lines of the last changes."""
    folders: tuple[Folder, ...] = ()


class CodeHistory(Value):
    """How a product's code came to be, week by week."""

    written: Weekly
    """The main line's exposure, with that of deleted files, which fades from the day of their deletion."""
    main: Code
    releases: dict[str, Code] = {}
    """The chosen version, and the newest version of each recent line."""
    last_week: float
    """When the main line's last commit was made."""
    fixed_since: int = 0
    """The faults that the tracker shows as fixed well after that."""
    version: str | None = None

    @property
    def chosen(self) -> Code:
        return self.releases.get(self.version or "", self.main)
