"""What a tracker shows of each of its releases, today and in each past quarter."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from faultcast.counting.traffic import QUARTER
from faultcast.data import Floats
from faultcast.forecast.steady import fading, pace

# Half-lives in weeks: of a release's share of the reports, of that share's long tail, and of its successors' share.
SHARE, TAIL, SUCCESSORS = 2, 26, 6
TAIL_WEIGHT = 0.004
# A release starts when this share of its reports had come, so that a few strays do not age it.
STARTED = 0.1
PAST_QUARTERS, CHECKED_WEEKS = 16, 52


def releases_among(names: Collection[str]) -> list[str]:
    """Trunk and unspecified are none. Nor, beside names such as 2.1, is a branch named for its ticket."""
    dotted = any(re.search(r"\d\.\d", name) for name in names)
    return [name for name in names if re.search(r"\d", name) and not (dotted and re.fullmatch(r"[A-Z]+-\d{3,}", name))]


def version_order(name: str) -> tuple[int, ...]:
    """Its first run of numbers, as in "Release 3.0.0". A preview comes before its release."""
    found = re.search(r"\d{1,9}(\.\d{1,9})*", name)
    numbers = [*map(int, found[0].split(".") if found else ()), 0, 0, 0, 0][:4]
    return (*numbers, not re.search(r"(?i)\d\W*(a|b|rc|m|pre)", name))


@dataclass(frozen=True, eq=False)
class Signs:
    """A row for each quarter back from today, and a column for each release."""

    rate: Floats
    """Reports a week: its share of the latest reports, times the tracker's pace."""
    evidence: Floats
    """The reports that this share rests on."""
    age: Floats
    moved: Floats
    """The share of the versioned reports that go to releases with a higher number and a later start."""
    followed: Floats
    """The reports that then came in `weeks_since`."""
    weeks_since: Floats
    patch: Floats

    @classmethod
    def of(cls, names: Sequence[str], weekly: Floats, total: Floats) -> Self:
        """`weekly` has a row for each name. It and `total` have the latest week first."""
        orders = [version_order(name) for name in names]
        ranks = np.unique(orders, axis=0, return_inverse=True)[1].ravel().astype(float)
        past = range(0, min(len(total), PAST_QUARTERS * QUARTER + 1), QUARTER)
        before = np.cumsum(weekly[:, ::-1], axis=1)
        rows = [
            (
                *_on_a_day(weekly[:, ago:], before[:, : len(total) - ago], total[ago:], ranks),
                weekly[:, max(ago - CHECKED_WEEKS, 0) : ago].sum(axis=1),
            )
            for ago in past
        ]
        rate, evidence, age, moved, followed = np.array(rows).transpose(1, 0, 2)
        weeks_since = np.minimum(past, CHECKED_WEEKS)[:, None].astype(float)
        return cls(rate, evidence, age, moved, followed, weeks_since, np.array([any(o[2:4]) for o in orders], float))


def _on_a_day(weekly: Floats, before: Floats, total: Floats, ranks: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """`before` is each release's running total, the oldest week first."""
    weeks, known = len(total), before[:, -1] > 0
    first, age = ((before >= np.maximum(share * before[:, -1:], 1)).sum(axis=1) for share in (0, STARTED))
    evidence = weekly @ (fading(SHARE, weeks) + TAIL_WEIGHT * fading(TAIL, weeks))
    share = evidence / (np.cumsum(total * fading(SHARE, weeks))[first - 1] + 1)
    lately = weekly @ fading(SUCCESSORS, weeks)
    successors = (ranks > ranks[:, None]) & (age < age[:, None]) & known
    return share * pace(total), evidence, age, (successors @ lately + 0.5) / (lately.sum() + 1)
