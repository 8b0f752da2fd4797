"""What the runs of an output folder remember: each product's past, and what its people have been told."""

import sqlite3
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import datetime

from faultcast.alerts.health import run_alert
from faultcast.alerts.rules import Alert
from faultcast.case import Snapshot
from faultcast.data import Clock
from faultcast.database import database
from faultcast.evidence.bundle import PDF, RESULT
from faultcast.folder_names import folder_name
from faultcast.report.messages import Told, alert_message, is_news
from faultcast.report.summary import Summary
from faultcast.result import Result
from faultcast.settings.configuration import Notify
from faultcast.store.files import HISTORY
from faultcast.store.outbox import Outbox
from faultcast.store.runs import Runs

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
)
IF_DAMAGED = "Restore it from a backup, or move it away: the next run rebuilds it from the run folders."
RUNS_REMEMBERED = 30


def pdf_of(summary: Summary) -> dict[str, str]:
    folder = folder_name(summary.product)
    return {f"{folder}-{summary.issued}.pdf": f"{folder}/{summary.run}/{PDF}"} if summary.run else {}


class History:
    def __init__(self, connection: sqlite3.Connection, runs: Runs, notify: Notify) -> None:
        self._connection, self._runs, self._notify = connection, runs, notify
        self.outbox = Outbox(connection, notify, runs.output)

    def earlier_runs(self, product: str) -> tuple[Snapshot, ...]:
        query = "SELECT snapshot FROM runs WHERE product = ? AND snapshot NOT NULL ORDER BY id DESC LIMIT ?"
        rows = self._connection.execute(query, (product, RUNS_REMEMBERED)).fetchall()
        return tuple(Snapshot.model_validate_json(snapshot) for (snapshot,) in reversed(rows))

    def adopt(self, product: str, now: datetime) -> None:
        """Enter the runs that were stored but not recorded: after a crash between the two, or a lost history."""
        known = {run for (run,) in self._connection.execute("SELECT run FROM runs WHERE product = ?", (product,))}
        stored = self._runs.stored(product)
        for run in stored:
            if run not in known:
                # A folder that cannot be read is left for `verify`. It must not stop tonight's report.
                with suppress(OSError, ValueError):
                    result = Result.model_validate_json((self._runs.folder(product, run) / RESULT).read_bytes())
                    if result.product.name == product:
                        self.record(result, run, now, tell=run == stored[-1])

    def record(self, result: Result, run: str, now: datetime, *, tell: bool = True) -> list[Alert]:
        """Store a run with the message that it calls for. Return the alerts whose state changed."""
        row = result.product.name, run, result.snapshot and result.snapshot.model_dump_json()
        with self._connection:
            self._connection.execute("INSERT OR REPLACE INTO runs (product, run, snapshot) VALUES (?, ?, ?)", row)
            alerts = (*result.alerts, run_alert(None))
            return self._note(Summary.of(result, run), alerts, result.clock, now) if tell else []

    def record_failure(self, summary: Summary, now: datetime) -> list[Alert]:
        """The product's other rules keep their states: nothing new is known of them."""
        with self._connection:
            return self._note(summary, [run_alert(summary.notes[0])], Clock(), now)

    def record_split(self, product: str, now: datetime) -> None:
        """A product that is split by version has no report of its own to show that it has recovered."""
        whole = Summary(product=product, issued=now.date(), status="ok", headline="Split by version", notes=())
        with self._connection:
            self._note(whole, [run_alert(None)], Clock(), now)
            self._connection.execute("DELETE FROM latest WHERE product = ?", (product,))

    def _note(self, summary: Summary, alerts: Sequence[Alert], clock: Clock, now: datetime) -> list[Alert]:
        product, execute = summary.product, self._connection.execute
        rows = execute("SELECT key, state, told, told_at FROM rules WHERE product = ?", (product,)).fetchall()
        before = {key: state for key, state, _, _ in rows}
        told = {key: Told(state, datetime.fromisoformat(at)) for key, _, state, at in rows if state}
        # With nobody to tell, nothing counts as told: a receiver added later hears of a standing breach.
        listening = alerts if self._notify.urls else ()
        if news := [a for a in listening if is_news(a, told.get(a.key), now, self._notify.remind_after_days)]:
            self.outbox.add("urls", alert_message(summary, news, told, clock, pdf_of(summary)))
            told |= {alert.key: Told(alert.state, now) for alert in news}
        if summary.run:
            execute("DELETE FROM rules WHERE product = ?", (product,))
        for alert in alerts:
            last = (told[alert.key].state, told[alert.key].at.isoformat()) if alert.key in told else (None, None)
            execute("INSERT OR REPLACE INTO rules VALUES (?, ?, ?, ?, ?)", (product, alert.key, alert.state, *last))
        execute("INSERT OR REPLACE INTO latest VALUES (?, ?)", (product, summary.model_dump_json()))
        return [alert for alert in alerts if alert.state != before.get(alert.key, "ok")]

    def latest(self) -> list[Summary]:
        return [Summary.model_validate_json(row) for (row,) in self._connection.execute("SELECT summary FROM latest")]

    def record_full_run(self, started: datetime, products: Collection[str]) -> None:
        """Products that have left the configuration leave the index. Their runs stay."""
        gone = [(summary.product,) for summary in self.latest() if summary.product not in products]
        with self._connection:
            self._connection.executemany("DELETE FROM latest WHERE product = ?", gone)
            self._connection.execute("INSERT INTO full_runs (started) VALUES (?)", (started.isoformat(),))

    def last_full_run(self) -> datetime | None:
        row = self._connection.execute("SELECT started FROM full_runs ORDER BY id DESC LIMIT 1").fetchone()
        return datetime.fromisoformat(row[0]) if row else None


@contextmanager
def open_history(runs: Runs, notify: Notify) -> Iterator[History]:
    with database(runs.output / HISTORY, MIGRATIONS, IF_DAMAGED) as connection:
        yield History(connection, runs, notify)
