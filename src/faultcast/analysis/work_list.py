"""The open faults that need someone today."""

from datetime import date, datetime, timedelta
from typing import Literal

import pandas as pd

from faultcast.core.text.formatting import shortened
from faultcast.core.values import Value
from faultcast.inputs.cases.case import Case
from faultcast.inputs.counting import rules
from faultcast.inputs.trackers.address import ticket_link

WorkKind = Literal["new severe", "oldest severe", "reopened", "regression"]
LISTED, RECENT, LONGEST_ID, LONGEST_TITLE = 5, timedelta(days=7), 40, 120


class WorkItem(Value):
    id: str
    """The ticket's id, which is empty in a log that has none."""
    created: date
    age_days: int
    """The days from its creation to the end of the data."""
    severe: bool
    link: str | None = None
    title: str | None = None


class WorkGroup(Value):
    kind: WorkKind
    total: int
    """All the open faults of this kind, also those that an earlier group lists."""
    tickets: tuple[WorkItem, ...]
    """The first few that no earlier group lists."""


class WorkList(Value):
    since: date
    """The day from which a fault is new: that of the last run's data or, with no such run, a week before the end."""
    groups: tuple[WorkGroup, ...] = ()


def work_list(case: Case) -> WorkList | None:
    """List the open faults to act on, or give None for a source with no tickets."""
    seen = case.observation
    if seen is None or seen.ledger is None or (end := seen.tally.observed_until) is None:
        return None
    ledger, runs = seen.ledger, case.context.earlier_runs
    since = (runs[-1].observed_until if runs else None) or end - RECENT
    faults = ledger[(ledger["class"] == rules.FAULT) & (ledger["state"] == rules.OPEN)]
    if also_open := [dict(fault) for fault in seen.also_open if not fault.is_doubtful]:
        blank = {"title": "", "imported": False, "reopened": False, "regression": False}
        faults = pd.concat([faults.astype(object), pd.DataFrame(also_open)], ignore_index=True).fillna(blank)
        faults["created"] = pd.to_datetime(faults["created"])
    faults = faults.assign(severe=faults.get("severity") == rules.SEVERE).sort_values("created", kind="stable")
    # A date with no time of day reads as midnight, which may be before the last run although the ticket came after it.
    is_new = (faults["created"] > since) | (_changed(case, faults, "new") & (faults["created"].dt.date == since.date()))
    is_new &= ~rules.is_imported(faults)
    kinds: dict[WorkKind, pd.DataFrame] = {"new severe": faults[faults["severe"] & is_new]}
    if seen.tally.open_faults is not None:
        kinds["oldest severe"] = faults[faults["severe"]]
        kinds["reopened"] = _most_pressing(faults[_marked(faults, "reopened") | _changed(case, faults, "reopened")])
        kinds["regression"] = _most_pressing(faults[_marked(faults, "regression")])
    groups, listed = [], faults.index[:0]
    for kind, rows in kinds.items():
        if len(rows):
            first = rows.drop(listed, errors="ignore").head(LISTED)
            listed = listed.union(first.index)
            tickets = tuple(_item(case, row, end) for _, row in first.iterrows())
            groups.append(WorkGroup(kind=kind, total=len(rows), tickets=tickets))
    return WorkList(since=since.date(), groups=tuple(groups))


def _marked(faults: pd.DataFrame, column: str) -> "pd.Series[bool]":
    return faults[column].astype(bool) if column in faults else pd.Series(False, faults.index)


def _changed(case: Case, faults: pd.DataFrame, kind: str) -> "pd.Series[bool]":
    """Mark the faults that are named as having changed in one way since the last run."""
    groups = case.changes.groups if case.changes else ()
    return faults["id"].isin([record.id for group in groups if group.kind == kind for record in group.records])


def _most_pressing(faults: pd.DataFrame) -> pd.DataFrame:
    return faults.sort_values(["severe", "created"], ascending=False, kind="stable")


def _item(case: Case, row: "pd.Series[str]", end: datetime) -> WorkItem:
    source, created = case.product.source, pd.Timestamp(row["created"])
    # A link follows from `source.link` alone, since the evidence has too little of the url to give the same one.
    return WorkItem(
        id=shortened(" ".join(row["id"].split()), LONGEST_ID),
        created=created.date(),
        age_days=(end.date() - created.date()).days,
        severe=bool(row["severe"]),
        link=ticket_link(source, row["id"]) if source and source.link and row["id"].strip() else None,
        title=shortened(" ".join(row.get("title", "").split()), LONGEST_TITLE) or None,
    )
