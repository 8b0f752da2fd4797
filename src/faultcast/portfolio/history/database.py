"""What the runs of an output folder remember: each product's past, and what its people have been told."""

import sqlite3
from collections.abc import Collection, Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from datetime import datetime
from itertools import islice

import pandas as pd

from faultcast.analysis.limits.rules import Alert
from faultcast.analysis.limits.source_health import accepted, run_alert, with_standing_loss
from faultcast.analysis.result import Result
from faultcast.core.failure_data import Clock
from faultcast.core.sqlite import database
from faultcast.core.text.i18n import _
from faultcast.evidence.bundle import INPUTS, RECORDS, RESULT
from faultcast.evidence.records_csv import from_csv
from faultcast.evidence.stored_case import StoredCase
from faultcast.inputs.cases.earlier_runs import Acceptance, Snapshot
from faultcast.inputs.counting.observation import AlsoOpen
from faultcast.portfolio.history.owners import Owners
from faultcast.portfolio.history.past_runs import PastRun
from faultcast.portfolio.history.snoozes import Snoozes
from faultcast.portfolio.notify.alert_states import RuleStates
from faultcast.portfolio.notify.outbox import Outbox
from faultcast.portfolio.notify.transitions import StoredAlert, judged_in
from faultcast.portfolio.run_folders import HISTORY, Runs
from faultcast.portfolio.summary import CALM, ProductOrigin, Summary
from faultcast.settings.configuration import Portfolio

MIGRATIONS = (
    """
    CREATE TABLE runs (
        id INTEGER PRIMARY KEY, product TEXT NOT NULL, run TEXT NOT NULL, snapshot TEXT, UNIQUE (product, run)
    );
    CREATE TABLE latest (product TEXT PRIMARY KEY, summary TEXT NOT NULL);
    CREATE TABLE rules (
        product TEXT NOT NULL, key TEXT NOT NULL, state TEXT NOT NULL, told TEXT, told_at TEXT,
        PRIMARY KEY (product, key)
    );
    CREATE TABLE outbox (
        id INTEGER PRIMARY KEY, channel TEXT NOT NULL, target TEXT NOT NULL, message TEXT NOT NULL,
        attempts INTEGER NOT NULL DEFAULT 0
    );
    CREATE TABLE full_runs (id INTEGER PRIMARY KEY, started TEXT NOT NULL)
    """,
    """
    ALTER TABLE rules ADD COLUMN judged TEXT;
    CREATE TABLE sources (
        product TEXT NOT NULL, source TEXT NOT NULL, records INTEGER NOT NULL, PRIMARY KEY (product, source)
    );
    CREATE TABLE news (id INTEGER PRIMARY KEY, news TEXT NOT NULL);
    CREATE TABLE accepted_drops (
        id INTEGER PRIMARY KEY, product TEXT NOT NULL, day TEXT NOT NULL, person TEXT NOT NULL, reason TEXT NOT NULL
    )
    """,
    """
    CREATE TABLE owners (product TEXT PRIMARY KEY, owner TEXT NOT NULL);
    ALTER TABLE outbox ADD COLUMN owner TEXT NOT NULL DEFAULT '';
    ALTER TABLE outbox ADD COLUMN reached TEXT NOT NULL DEFAULT '';
    ALTER TABLE news ADD COLUMN owner TEXT NOT NULL DEFAULT '';
    ALTER TABLE full_runs ADD COLUMN owner TEXT NOT NULL DEFAULT '';
    ALTER TABLE full_runs ADD COLUMN claimed INTEGER NOT NULL DEFAULT 0;
    ALTER TABLE full_runs ADD COLUMN good INTEGER NOT NULL DEFAULT 0;
    CREATE TABLE snoozes (
        id INTEGER PRIMARY KEY, product TEXT NOT NULL, day TEXT NOT NULL, until TEXT NOT NULL, person TEXT NOT NULL,
        reason TEXT NOT NULL
    )
    """,
    "ALTER TABLE rules ADD COLUMN told_figure REAL",
)
IF_DAMAGED = "Restore it from a backup, or move it away: the next run rebuilds it from the run folders."
RUNS_REMEMBERED = 30
UNKNOWN_SETTINGS = "unknown"


class History:
    def __init__(self, connection: sqlite3.Connection, runs: Runs, portfolio: Portfolio) -> None:
        self._connection, self._runs = connection, runs
        self.owners, self.snoozes = Owners(connection, portfolio, runs.output), Snoozes(connection)
        self.outbox = Outbox(connection, portfolio, runs.output)
        self.rules = RuleStates(connection, portfolio, self.outbox, self.snoozes.standing)
        with connection:
            self.rules.complete(self._last_judged)

    def runs_back(self, product: str) -> Iterator[tuple[str, Snapshot]]:
        """Give each run's id and snapshot, the latest first."""
        query = "SELECT run, snapshot FROM runs WHERE product = ? AND snapshot NOT NULL ORDER BY id DESC"
        with closing(self._connection.execute(query, (product,))) as rows:
            yield from ((run, Snapshot.model_validate_json(snapshot)) for run, snapshot in rows)

    def earlier_runs(self, product: str, most: int = RUNS_REMEMBERED) -> tuple[Snapshot, ...]:
        return with_standing_loss([snapshot for _run, snapshot in islice(self.runs_back(product), most)][::-1])

    def past(self, product: str) -> list[PastRun]:
        """List every run that was ever recorded, oldest first, with no more than the product's page shows."""
        query = """
            SELECT run, json_extract(snapshot, '$.faults'), json_extract(snapshot, '$.basis'),
                json_extract(snapshot, '$.residual.lower'), json_extract(snapshot, '$.residual.median'),
                json_extract(snapshot, '$.residual.upper'), json_extract(snapshot, '$.states'),
                coalesce(json_extract(snapshot, '$.method'), 1 + (json_extract(snapshot, '$.source') NOT NULL))
            FROM runs WHERE product = ? ORDER BY id
        """
        return [PastRun(*row) for row in self._connection.execute(query, (product,))]

    def adopt(self, product: str, now: datetime, origin: ProductOrigin, names: Collection[str]) -> bool:
        """Enter the runs that were stored but not recorded: after a crash between the two, or a lost history.

        Return whether there were any.
        """
        known = {run for (run,) in self._connection.execute("SELECT run FROM runs WHERE product = ?", (product,))}
        stored, origin = self._runs.stored(product), origin.model_copy(update={"settings": UNKNOWN_SETTINGS})
        unrecorded = [run for run in stored if run not in known]
        for run in unrecorded:
            if (result := self._result(product, run)) and result.product.name in names:
                named = result.model_copy(update={"product": result.product.model_copy(update={"name": product})})
                self.record(named, run, now, origin, tell=run == stored[-1])
        return bool(unrecorded)

    def record(
        self, result: Result, run: str, now: datetime, origin: ProductOrigin | None = None, *, tell: bool = True
    ) -> list[Alert]:
        """Store a run with the news that it brings. Return the alerts whose state changed."""
        row = result.product.name, run, result.snapshot and result.snapshot.model_dump_json()
        with self._connection:
            self._connection.execute("INSERT OR REPLACE INTO runs (product, run, snapshot) VALUES (?, ?, ?)", row)
            if not tell:
                return []
            self._show(summary := Summary.of(result, run, origin))
            if (seen := result.snapshot) and seen.source and seen.baseline:
                self._raise_source(summary, seen.source, seen.baseline.records)
            return self.rules.note_run(summary, result, now)

    def record_failure(self, summary: Summary, versions: Iterable[Summary], now: datetime) -> list[Alert]:
        """Record a failure. A split product's `versions` fail too, or the index would go on showing them unchanged."""
        with self._connection:
            for failed in (
                summary,
                *(
                    summary.model_copy(update=dict(v.origin) | {"product": v.product, "vanished": v.vanished})
                    for v in versions
                ),
            ):
                before = self.summary(failed.product)
                self._show(failed.model_copy(update={"last": before and (before if before.run else before.last)}))
            return self.rules.note(
                summary, [StoredAlert(alert=run_alert(summary.notes[0]), day=summary.issued)], now, Clock()
            )

    def record_dormant(self, last: Summary, source: str, records: int) -> None:
        with self._connection:
            if not last.dormant and last.status not in CALM:
                self.rules.note_rest(last)
            self._show(last.model_copy(update={"dormant": True}))
            self._raise_source(last, source, records)

    def source_records(self, family: str, source: str) -> int:
        """Give the most records seen in a source. Versions share it, so a new or dormant one is held to the others'."""
        query = "SELECT coalesce(max(records), 0) FROM sources WHERE product = ? AND source = ?"
        return int(self._connection.execute(query, (family, source)).fetchone()[0])

    def _raise_source(self, summary: Summary, source: str, records: int) -> None:
        family = summary.configured_as
        if records > self.source_records(family, source):
            self._connection.execute("INSERT OR REPLACE INTO sources VALUES (?, ?, ?)", (family, source, records))

    def standing_in_folders(self, prefixes: tuple[str, ...]) -> list[str]:
        """List, if the history is new, the products with one of these prefixes whose last stored run has an alert."""
        if not prefixes or self._connection.execute("SELECT 1 FROM runs LIMIT 1").fetchone():
            return []
        last = (self._result(folder, run) for folder in self._runs.folders() for run in self._runs.stored(folder)[-1:])
        return [r.product.name for r in last if r and r.status not in CALM and r.product.name.startswith(prefixes)]

    def record_split(self, product: str, now: datetime) -> None:
        """Record that a product was split by version, since it has no report of its own to show its recovery."""
        whole = Summary(product=product, issued=now.date(), status="ok", headline="", notes=())
        with self._connection:
            self.rules.note(whole, [StoredAlert(alert=run_alert(None), day=now.date())], now, Clock())
            self.rules.end(product, product, _("The product is now split by version."), kept=["run"])
            self._connection.execute("DELETE FROM latest WHERE product = ?", (product,))

    def retire(self, product: str, family: str, why: str) -> None:
        """Take a product off the index and end its alerts. Its runs stay."""
        with self._connection:
            self.rules.end(product, family, why)
            self._connection.execute("DELETE FROM latest WHERE product = ?", (product,))

    def accept_drop(self, product: str, family: str, acceptance: Acceptance, by: str) -> None:
        """Make the counts of a product's last run those that later runs are held to."""
        with self._connection:
            row = product, acceptance.day.isoformat(), by, acceptance.reason
            self._connection.execute(
                "INSERT INTO accepted_drops (product, day, person, reason) VALUES (?, ?, ?, ?)", row
            )
            for last in self.earlier_runs(product, 1):
                query = "UPDATE sources SET records = ? WHERE product = ? AND source = ?"
                self._connection.execute(query, (last.records, family, last.source))
                self._connection.execute(
                    "UPDATE runs SET snapshot = ? "
                    "WHERE id = (SELECT max(id) FROM runs WHERE product = ? AND snapshot NOT NULL)",
                    (accepted(last, acceptance).model_dump_json(), product),
                )

    def accepted_drops(self, product: str) -> list[tuple[str, str, str]]:
        query = "SELECT day, person, reason FROM accepted_drops WHERE product = ? ORDER BY id"
        return self._connection.execute(query, (product,)).fetchall()

    def rename(self, old: str, new: str, family: str | None) -> None:
        """Rename a product, its folders first. After a crash in between, the next run finds the rest still to do."""
        self._runs.rename(old, new)
        summary, execute = self.summary(old), self._connection.execute
        with self._connection:
            if summary and not self.summary(new):
                names = {"product": new, "family": family}
                last = summary.last and summary.last.model_copy(update=names)
                self._show(summary.model_copy(update=names | {"last": last}))
            self.outbox.rename(old, new)
            self.rules.rename(old, new)
            for table in ("runs", "rules", "accepted_drops", "sources", "snoozes"):
                execute(f"UPDATE OR IGNORE {table} SET product = ? WHERE product = ?", (new, old))
            for table in ("runs", "rules", "latest", "sources"):
                execute(f"DELETE FROM {table} WHERE product = ?", (old,))

    def recount_as(self, product: str, counted_as: str) -> None:
        """Let a renamed version's latest runs compare with those under its new name."""
        for last in self.earlier_runs(product, 1):
            with self._connection:
                query = "UPDATE runs SET snapshot = replace(snapshot, ?, ?) WHERE product = ?"
                self._connection.execute(query, (f'"{last.counted_as}"', f'"{counted_as}"', product))

    def has_folder(self, product: str, run: str) -> bool:
        return self._runs.folder(product, run).is_dir()

    def records(self, product: str, run: str | None = None) -> pd.DataFrame | None:
        """Read the records of a run, by default the last, if its folder still has them."""
        with suppress(ValueError):
            return from_csv(self.records_csv(product, run))
        return None

    def records_csv(self, product: str, run: str | None = None) -> bytes:
        with suppress(OSError, StopIteration):
            return (self._runs.folder(product, run or next(self.runs_back(product))[0]) / RECORDS).read_bytes()
        return b""

    def also_open(self, product: str, run: str) -> tuple[AlsoOpen, ...]:
        """Read the open faults of other versions that counted for a release on one run."""
        with suppress(OSError, ValueError):
            seen = StoredCase.model_validate_json((self._runs.folder(product, run) / INPUTS).read_bytes()).observation
            return seen.also_open if seen else ()
        return ()

    def summary(self, product: str) -> Summary | None:
        row = self._connection.execute("SELECT summary FROM latest WHERE product = ?", (product,)).fetchone()
        return Summary.model_validate_json(row[0]) if row else None

    def latest(self) -> list[Summary]:
        return [Summary.model_validate_json(row) for (row,) in self._connection.execute("SELECT summary FROM latest")]

    def _show(self, summary: Summary) -> None:
        row = summary.product, summary.model_dump_json()
        self._connection.execute("INSERT OR REPLACE INTO latest VALUES (?, ?)", row)

    def _result(self, product: str, run: str) -> Result | None:
        # A folder that cannot be read is left for `verify`. It must not stop tonight's report.
        with suppress(OSError, ValueError):
            return Result.model_validate_json((self._runs.folder(product, run) / RESULT).read_bytes())
        return None

    def _last_judged(self, product: str) -> list[StoredAlert]:
        results = (self._result(product, run) for run in self._runs.stored(product)[-1:])
        return [each for result in results if result for each in judged_in(result)]

    def record_full_run(self, started: datetime, *, is_good: bool = True) -> None:
        with self._connection:
            self._connection.execute(
                "INSERT INTO full_runs (started, owner, claimed, good) VALUES (?, ?, 1, ?)",
                (started.isoformat(), self.owners.name, is_good),
            )

    def last_full_run(self, *, good: bool = False) -> datetime | None:
        row = self._connection.execute(
            "SELECT started FROM full_runs WHERE owner IN ('', ?) AND good >= ? ORDER BY id DESC LIMIT 1",
            (self.owners.name, good),
        ).fetchone()
        return datetime.fromisoformat(row[0]) if row else None


@contextmanager
def open_history(runs: Runs, portfolio: Portfolio) -> Iterator[History]:
    with database(runs.output / HISTORY, MIGRATIONS, IF_DAMAGED) as connection:
        yield History(connection, runs, portfolio)
