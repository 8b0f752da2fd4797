"""What happened to each fault between the last run's records and tonight's."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Literal, get_args

import pandas as pd

from faultcast.core.values import Value
from faultcast.inputs.counting import rules
from faultcast.inputs.counting.fields import first_that_holds
from faultcast.inputs.counting.observation import AlsoOpen, Observation, recounted
from faultcast.inputs.counting.tickets import Tickets, TrackerTotals
from faultcast.inputs.lexicon import MILD

Kind = Literal[
    "new", "added", "reopened", "raised", "fixed", "closed unfixed", "rejected", "lowered", "blanked", "moved", "gone"
]
COUNTS = ("faults", "open", "severe", "severe open")
NAMED, OTHER_COMPONENT = 10, "other component"
# A sheet is often filled in some days late. A closing that claims to be older changes the past.
LATE_ENTRY = timedelta(days=7)


class ChangedRecord(Value):
    id: str
    severe: bool
    link: str | None = None


class ChangeGroup(Value):
    """The faults that changed in one way. Over all groups, each figure in `effect` adds up to that count's change."""

    kind: Kind
    count: int
    effect: dict[str, int]
    """What the group added to faults, open, severe and severe open."""
    records: tuple[ChangedRecord, ...]
    """The first few, severe ones first."""


class Changes(Value):
    groups: tuple[ChangeGroup, ...] = ()
    blanked: tuple[str, ...] = ()
    """In runs of release 0.3, the open faults that counted for less only because a cell had become empty."""


def compare(
    before: pd.DataFrame,
    now: pd.DataFrame,
    in_source: "pd.Series[str]",
    since: datetime,
    link: Callable[[str], str | None],
) -> Changes:
    """Compare a ledger that ended at `since` with a later one. `in_source` has the ids of other versions too."""
    old, new = (_counts(ledger) for ledger in (before, now))
    keys = new.index.union(old.index, sort=False)
    was_there, is_there = keys.isin(old.index), keys.isin(new.index)
    old, new = (table.reindex(keys).fillna(dict.fromkeys(COUNTS, False)) for table in (old, new))
    was, has = ({name: table[name].to_numpy(bool) for name in COUNTS} for table in (old, new))
    stays, leaves = was["faults"] & has["faults"], was["faults"] & ~has["faults"]
    arrives, is_lower = has["faults"] & ~was["faults"], stays & was["severe"] & ~has["severe"]
    ends = stays & (old["state"] != new["state"]).to_numpy() & ~has["open"]
    is_blank = new["blank"].eq(True).to_numpy()
    kinds = first_that_holds(
        {
            "new": arrives & ~was_there & ~(new["created"] < pd.Timestamp(since.date())).to_numpy(),
            "reopened": (arrives & was_there & has["open"] & (old["state"] != rules.OPEN).to_numpy())
            | (stays & has["open"] & ~was["open"]),
            "added": arrives,
            "gone": leaves & ~is_there & ~(old["id"].isin(in_source) & (old["id"] != "")).to_numpy(),
            "fixed": ends & (new["state"] == rules.FIXED).to_numpy(),
            "closed unfixed": ends,
            "blanked": (leaves | is_lower) & is_blank,
            "rejected": leaves & new["class"].isin((rules.REJECTED, rules.DUPLICATE, rules.NOT_DEFECT)).to_numpy(),
            "raised": stays & has["severe"] & ~was["severe"],
            "lowered": is_lower,
            "moved": leaves | (stays & (old["versions"] != new["versions"]).to_numpy()),
        },
        "",
    )
    table = pd.DataFrame({name: has[name].astype(int) - was[name] for name in COUNTS}, keys)
    table = table.assign(kind=kinds, id=new["id"].fillna(old["id"]), is_severe=was["severe"] | has["severe"])
    changed = table[kinds != ""].sort_values("is_severe", ascending=False, kind="stable")
    groups = {kind: _group(kind, rows, link) for kind, rows in changed.groupby("kind", observed=True)}
    return Changes(groups=tuple(groups[kind] for kind in get_args(Kind) if kind in groups))


def last_created(before: pd.DataFrame, now: pd.DataFrame) -> datetime | None:
    """Give the latest creation date that the records of an earlier ledger have now."""
    created = now["created"][_keys(now).isin(_keys(before))].dropna()
    return created.max().to_pydatetime() if len(created) else None


def without_triage(
    cut: Observation, before: pd.DataFrame, also_open: Sequence[AlsoOpen], now: pd.DataFrame, since: datetime
) -> Observation:
    """Take out of tonight's records, `cut` at `since`, the events that carry no date of their own.

    `before` is the ledger of that night, and `also_open` has the open faults of other versions that counted with it.
    """
    assert cut.ledger is not None
    ledger = _undone(cut.ledger, before, now, since)
    # A date with no time does not show which of a day's tickets came after the run.
    later = ~_keys(ledger).isin(_keys(before)) & (ledger["created"] >= pd.Timestamp(since.date()))
    ledger["class"] = ledger["class"].mask(later, rules.TOO_LATE)
    cut = recounted(cut, ledger)
    if cut.other_versions is None or cut.all_versions is None:
        return replace(cut, all_versions=ledger)
    rest, as_open = cut.all_versions.drop(ledger.index), {"class": rules.FAULT, "state": rules.OPEN, "resolved": pd.NaT}
    if rows := [dict(each) | as_open for each in also_open if not each.is_doubtful]:
        rest = _undone(rest, pd.DataFrame(rows), rest, since)
    whole = pd.concat([rest, ledger]).sort_index()
    totals = TrackerTotals.of(Tickets.of(whole, cut.calendar[-1]))
    return replace(cut, all_versions=whole, other_versions=cut.other_versions.model_copy(update={"totals": totals}))


def _undone(ledger: pd.DataFrame, before: pd.DataFrame, now: pd.DataFrame, since: datetime) -> pd.DataFrame:
    """Undo triage: the closing, rating, retyping or reassigning of a ticket that was open, and any reopening.

    Emptying a cell is not triage, and nor is any other edit of a ticket that was closed.
    """
    keys, tables = _keys(ledger), (before, now.assign(blank=_is_blank(now)))
    old, new = (table.set_index(_keys(table)).reindex(keys).set_axis(ledger.index) for table in tables)
    was_open = (old["state"] == rules.OPEN) & (old["class"] == rules.FAULT)
    closed = was_open & new["state"].isin((rules.FIXED, rules.NOT_FIXED)) & ~(new["resolved"] < since - LATE_ENTRY)
    reopened = old["state"].isin((rules.FIXED, rules.NOT_FIXED)) & (ledger["state"] == rules.OPEN)
    dismissed = ledger["class"].isin((rules.REJECTED, rules.DUPLICATE))
    reassigned = was_open & ledger["class"].isin((rules.NOT_DEFECT, OTHER_COMPONENT)) & new["blank"].eq(False)
    undone = {
        "state": closed | reopened,
        "resolved": closed | reopened,
        "introduced": closed,
        "class": (closed & dismissed) | (reopened & (ledger["class"] == rules.FAULT)) | reassigned,
        "severity": closed | (was_open & new["severity"].isin((rules.SEVERE, MILD))),
    }
    names = [name for name in undone if name in ledger and name in old]
    return ledger.assign(**{name: ledger[name].astype(old[name].dtype).mask(undone[name], old[name]) for name in names})


def shared_records(first: pd.DataFrame, ids: Collection[str]) -> float:
    """Tell what share of two sets of records is in both."""
    own, other = set(first["id"]) - {""}, set(ids) - {""}
    return len(own & other) / max(len(own | other), 1)


def _counts(ledger: pd.DataFrame) -> pd.DataFrame:
    table = ledger[["id", "class", "state", "versions"]].astype(object).assign(created=ledger["created"])
    fault, is_open = table["class"] == rules.FAULT, table["state"] == rules.OPEN
    severe = fault & (ledger["severity"] == rules.SEVERE)
    counts = dict(zip(COUNTS, (fault, fault & is_open, severe, severe & is_open), strict=True))
    return table.assign(blank=_is_blank(ledger), **counts).set_index(_keys(ledger))


def _is_blank(ledger: pd.DataFrame) -> "pd.Series[bool]":
    """Mark the records that may count for less only because a cell is empty."""
    kind = ledger["class"]
    return (
        ((kind == rules.FAULT) & ledger["severity"].isin(("", rules.UNKNOWN)))
        | ((kind == rules.NOT_DEFECT) & (ledger["doubt"] != ""))
        | ((kind == OTHER_COMPONENT) & (ledger["components"] == ""))
        | kind.isin((rules.UNDATED, "other label", "other severity"))
    )


def _keys(ledger: pd.DataFrame) -> "pd.Index[str]":
    keys = ledger["id"].astype(object).str.strip()
    if (unclear := keys.duplicated(keep=False) | (keys == "")).any():
        # A hand-kept log may have no ids, or reuse them.
        dated = keys[unclear] + " " + ledger["created"][unclear].dt.strftime("%Y-%m-%dT%H:%M").fillna("")
        keys = keys.mask(unclear, dated + " " + dated.groupby(dated).cumcount().astype(str))
    index: pd.Index[str] = pd.Index(keys.to_numpy(object), dtype=object)
    return index


def _group(kind: object, rows: pd.DataFrame, link: Callable[[str], str | None]) -> ChangeGroup:
    named = rows[rows["id"] != ""].head(NAMED)
    records = [
        ChangedRecord(id=" ".join(key.split())[:40], severe=severe, link=link(key))
        for key, severe in zip(named["id"], named["is_severe"], strict=True)
    ]
    effect = {name: int(rows[name].sum()) for name in COUNTS}
    return ChangeGroup.model_validate({"kind": kind, "count": len(rows), "effect": effect, "records": records})
