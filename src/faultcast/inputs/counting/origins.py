"""Give a ledger's faults the days on which they came in, from the product's repository."""

from collections.abc import Mapping, Sequence
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

import pandas as pd

from faultcast.core.errors import FaultcastError, describe
from faultcast.core.text.causes import Cause, because
from faultcast.core.version_names import version_order
from faultcast.inputs.counting import rules
from faultcast.inputs.counting.filters import fits
from faultcast.inputs.repository.dating import Repository
from faultcast.inputs.repository.exposure import Exposures
from faultcast.inputs.repository.facts import CodeHistory, RepositoryFacts
from faultcast.inputs.repository.fixes import Ticket
from faultcast.inputs.repository.links import ticket_key
from faultcast.inputs.repository.refs import UnusableError

MOST_LAG = timedelta(days=2)


def with_origins(
    ledger: pd.DataFrame,
    repository: Repository,
    end: datetime,
    zone: str,
    tracker: str,
    released: Mapping[str, date] | None = None,
) -> tuple[pd.DataFrame, Exposures | None, list[Cause]]:
    """Read the repository and date the faults, or say why not. The export's own days come first."""
    faults = _tickets(ledger[ledger["class"] == rules.FAULT], zone)
    versions = {name for cell in ledger["versions"].unique() for name in _names(cell)}
    try:
        reading = repository.read(faults, versions, tracker, end.replace(tzinfo=ZoneInfo(zone)), released or {})
    except (FaultcastError, OSError) as error:
        why = error.cause if isinstance(error, UnusableError) else because("as-written", text=describe(error))
        return ledger, None, [because("repository-unusable", why=why)]
    if reading.undated:
        return ledger, reading.exposures, [because("faults-undated", why=reading.undated)]
    days = pd.to_datetime(pd.Series(reading.introduced, dtype=object)).reindex(ledger.index)
    introduced = ledger["introduced"].fillna(days) if "introduced" in ledger else days
    return ledger.assign(introduced=introduced), reading.exposures, []


def chosen_code(
    exposures: Exposures | None, repository: Repository, chosen: Sequence[str], warnings: list[Cause]
) -> tuple[RepositoryFacts | None, CodeHistory | None]:
    """Read the changes of the chosen versions or the main line, or warn that the clone does not give them."""
    if exposures is None:
        return None, None
    facts, code = exposures.facts, None
    known = (name for name in (*facts.branched, *facts.unreleased, *repository.branched) if fits(name, chosen))
    version = max(known, key=version_order, default=None)
    try:
        code = exposures.history(version, repository.new_since) if repository.follows_code else None
        if chosen and not version:
            raise UnusableError(because("repository-no-tag", version=", ".join(chosen)))
    except UnusableError as error:
        warnings.append(because("repository-unusable", why=error.cause))
    return facts.model_copy(update={"folders": code.chosen.folders if code else ()}), code


def uncounted_commits(facts: RepositoryFacts | None, end: datetime) -> list[Cause]:
    """Warn if the code has moved on since the export ends."""
    if not (facts and facts.newest and facts.newest > end.date() + MOST_LAG):
        return []
    return [because("commits-uncounted", ref=facts.ref, newest=str(facts.newest), end=str(end.date()))]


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
