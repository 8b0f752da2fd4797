"""Each rule's last state, what people were last told of it, and the news that they have yet to get."""

import sqlite3
from collections.abc import Callable, Collection, Iterable, Sequence
from datetime import datetime

from faultcast.alerts.rules import Alert
from faultcast.case import Acceptance
from faultcast.data import Clock
from faultcast.language import _
from faultcast.report.messages import alert_messages
from faultcast.report.news import Judged, News, Told, changed, ended, is_news
from faultcast.report.summary import Summary
from faultcast.settings.configuration import Notify
from faultcast.store.outbox import Outbox


class RuleStates:
    """Its writes join the caller's transaction, so that a state and the news of it are stored together."""

    def __init__(self, connection: sqlite3.Connection, notify: Notify, outbox: Outbox) -> None:
        self._connection, self._notify, self._outbox = connection, notify, outbox

    def note(
        self,
        summary: Summary,
        judged: Sequence[Judged],
        now: datetime,
        clock: Clock,
        accepted: Acceptance | None = None,
    ) -> list[Alert]:
        """Return the alerts whose state changed. With no report, the other rules keep theirs: nothing new is known."""
        product, execute = summary.product, self._connection.execute
        states, told, before = self._stored(product)
        for each in judged:
            key, state = each.alert.key, each.alert.state
            # With nobody to tell, nothing counts as told: a receiver added later hears of a standing breach.
            if self._notify.urls and is_news(each.alert, told.get(key), now, self._notify.remind_after_days):
                self._add([changed(summary, each, before.get(key), told.get(key), clock, accepted)])
                told[key] = Told(state, now)
            if state == "undetermined" and key in before and before[key].alert.state != "ok":
                # What changes while a rule cannot be judged must not pass for a recovery when it can be again.
                each = each.model_copy(update={"settings": "accepted" if accepted else before[key].settings})
            last = (told[key].state, told[key].at.isoformat()) if key in told else (None, None)
            row = product, key, state, *last, each.model_dump_json()
            execute("INSERT OR REPLACE INTO rules VALUES (?, ?, ?, ?, ?, ?)", row)
        if summary.run:
            kept = {each.alert.key for each in judged}
            self.end(product, summary.configured_as, _("Its limit was changed or removed."), kept)
        return [each.alert for each in judged if each.alert.state != states.get(each.alert.key, "ok")]

    def end(self, product: str, family: str, why: str, kept: Collection[str] = ()) -> None:
        states, told, before = self._stored(product)
        gone = [key for key in states if key not in kept]
        standing = [key for key in gone if key in told and told[key].state != "ok"]
        self._add(ended(product, family, key, before.get(key), told[key], why) for key in standing)
        self._connection.executemany("DELETE FROM rules WHERE product = ? AND key = ?", [(product, k) for k in gone])

    def products(self) -> dict[str, bool]:
        """Each with whether it has an alert standing."""
        return dict(self._connection.execute("SELECT product, max(state != 'ok') FROM rules GROUP BY product"))

    def complete(self, last_judged: Callable[[str], Iterable[Judged]]) -> None:
        """Format 1 kept each state without its figure, which the product's last run still has."""
        for (product,) in self._connection.execute(
            "SELECT DISTINCT product FROM rules WHERE judged IS NULL"
        ).fetchall():
            rows = [(each.model_dump_json(), product, each.alert.key) for each in last_judged(product)]
            self._connection.executemany(
                "UPDATE rules SET judged = ? WHERE product = ? AND key = ? AND judged IS NULL", rows
            )

    def post(self, is_ready: Callable[[str], bool] = lambda _: True) -> None:
        """Turn into messages the news of each product that `is_ready`, as it is when all its versions are in."""
        rows = self._connection.execute("SELECT id, news FROM news ORDER BY id").fetchall()
        ready = {row: news for row, text in rows if is_ready((news := News.model_validate_json(text)).family)}
        if not (ready and self._notify.urls):
            return
        with self._connection:
            for message in alert_messages(ready.values(), self._notify.base_url):
                self._outbox.add("urls", message)
            self._connection.executemany("DELETE FROM news WHERE id = ?", [(row,) for row in ready])

    def _add(self, news: Iterable[News]) -> None:
        self._connection.executemany("INSERT INTO news (news) VALUES (?)", [(n.model_dump_json(),) for n in news])

    def _stored(self, product: str) -> tuple[dict[str, str], dict[str, Told], dict[str, Judged]]:
        query = "SELECT key, state, told, told_at, judged FROM rules WHERE product = ?"
        rows = self._connection.execute(query, (product,)).fetchall()
        return (
            {row[0]: row[1] for row in rows},
            {row[0]: Told(row[2], datetime.fromisoformat(row[3])) for row in rows if row[2]},
            {row[0]: Judged.model_validate_json(row[4]) for row in rows if row[4]},
        )
