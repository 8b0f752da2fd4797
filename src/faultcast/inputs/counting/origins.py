"""Give a ledger's faults the days on which they came in, from the product's repository."""

from collections.abc import Mapping, Sequence
from datetime import date, datetime
from zoneinfo import ZoneInfo

import pandas as pd

from faultcast.core.errors import FaultcastError, describe
from faultcast.core.text.causes import Cause, because
from faultcast.inputs.counting import rules
from faultcast.inputs.counting.filters import fits
from faultcast.inputs.repository.dating import Repository
from faultcast.inputs.repository.facts import RepositoryFacts
from faultcast.inputs.repository.fixes import Ticket
from faultcast.inputs.repository.links import ticket_key
from faultcast.inputs.repository.refs import UnusableError


def with_origins(
    ledger: pd.DataFrame,
    repository: Repository,
    end: datetime,
    zone: str,
    tracker: str,
    released: Mapping[str, date] | None = None,
) -> tuple[pd.DataFrame, RepositoryFacts | None, list[Cause]]:
    """Read the repository and date the faults, or say why not. The export's own days come first."""
    faults = _tickets(ledger[ledger["class"] == rules.FAULT], zone)
    versions = {name for cell in ledger["versions"].unique() for name in _names(cell)}
    try:
        reading = repository.read(faults, versions, tracker, end.replace(tzinfo=ZoneInfo(zone)), released or {})
    except (FaultcastError, OSError) as error:
        why = error.cause if isinstance(error, UnusableError) else because("as-written", text=describe(error))
        return ledger, None, [because("repository-unusable", why=why)]
    if reading.undated:
        return ledger, reading.facts, [because("faults-undated", why=reading.undated)]
    days = pd.to_datetime(pd.Series(reading.introduced, dtype=object)).reindex(ledger.index)
    introduced = ledger["introduced"].fillna(days) if "introduced" in ledger else days
    return ledger.assign(introduced=introduced), reading.facts, []


def missing_release(facts: RepositoryFacts | None, repository: Repository, chosen: Sequence[str]) -> list[Cause]:
    """Warn if the clone does not say which code the chosen versions are."""
    known = (*facts.branched, *facts.unreleased, *repository.branched) if facts else ()
    if not (facts and chosen) or any(fits(name, chosen) for name in known):
        return []
    return [because("repository-unusable", why=because("repository-no-tag", version=", ".join(chosen)))]


def _tickets(faults: pd.DataFrame, zone: str) -> list[Ticket]:
    columns = (
        faults.index,
        map(ticket_key, faults["id"]),
        *(_seconds(faults[name], zone) for name in ("created", "resolved")),
        (faults["state"] == rules.FIXED).tolist(),
        *(map(_names, faults.get(name, [""] * len(faults))) for name in ("versions", "fixed_by")),
    )
    return [Ticket(*row) for row in zip(*columns, strict=True)]


def _names(cell: str) -> list[str]:
    return cell.split(rules.LISTED) if cell else []


def _seconds(moments: "pd.Series[pd.Timestamp]", zone: str) -> list[float]:
    aware = moments.dt.tz_localize(zone, ambiguous=[False] * len(moments), nonexistent="shift_forward")  # type: ignore[arg-type]
    return list((aware - pd.Timestamp(0, tz="UTC")).dt.total_seconds())
