"""Each rule's last state, what people were last told of it, and the news that they have yet to get."""

import sqlite3
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from datetime import UTC, date, datetime

from faultcast.analysis.limits.rules import Alert
from faultcast.analysis.result import Result
from faultcast.core.failure_data import Clock
from faultcast.core.text.i18n import _
from faultcast.inputs.cases.changes import NAMED
from faultcast.portfolio.notify.messages import alert_messages
from faultcast.portfolio.notify.news import News, at_rest, changed, ended, method_changed
from faultcast.portfolio.notify.outbox import Outbox
from faultcast.portfolio.notify.transitions import LastNotice, RuleState, StoredAlert, advance, judged_in
from faultcast.portfolio.summary import Summary
from faultcast.report.text.changes import change_lines
from faultcast.settings.configuration import Notify, Portfolio


class RuleStates:
    """The rules' stored states. Writes join the caller's transaction, so a state and its news are stored together."""

    def __init__(
        self,
        connection: sqlite3.Connection,
        portfolio: Portfolio,
        outbox: Outbox,
        snoozed: Callable[[date], Collection[str]],
    ) -> None:
        self._connection, self._portfolio, self._outbox, self._snoozed = connection, portfolio, outbox, snoozed

    def _notify(self, family: str, *, is_snoozed: bool = False) -> Notify:
        quiet = {"remind_after_days": None} if is_snoozed else {}
        return self._portfolio.notify.model_copy(update={"urls": self._portfolio.receivers_of(family)[1], **quiet})

    def note(self, summary: Summary, judged: Sequence[StoredAlert], now: datetime, clock: Clock) -> list[Alert]:
        """Store judgements, and return the alerts that changed state. The other rules keep theirs."""
        stored, moved = self._stored(summary.product), []
        is_snoozed = not {summary.product, summary.configured_as}.isdisjoint(self._snoozed(now.date()))
        notify, keys = self._notify(summary.configured_as, is_snoozed=is_snoozed), {each.alert.key for each in judged}
        for tonight in judged:
            alert, before = tonight.alert, stored.get(tonight.alert.key)
            edited = (key for key in stored if key not in keys and key.partition(">")[0] == alert.figure_key)
            if before is None and (key := next(edited, None)):
                before = stored.pop(key)
                self._save(summary.product, key, None, None)
            step = advance(before := before or RuleState(), tonight, now, notify)
            news = changed(summary, tonight, before, step, clock) if step.change else None
            self._save(summary.product, alert.key, step.after, news)
            moved += [alert] if alert.state != before.state else []
        return moved

    def note_run(self, summary: Summary, result: Result, now: datetime) -> list[Alert]:
        """Store a report's judgements, and end the rules that it no longer has."""
        summary = summary.model_copy(update={"changes": change_lines(result, NAMED)})
        moved = self.note(summary, judged := judged_in(result), now, result.clock)
        why = result.left_use.fact if result.left_use else _("Its limit was removed.")
        self.end(summary.product, summary.configured_as, why, {each.alert.key for each in judged})
        if self._notify(summary.configured_as).urls:
            self._tell(method_changed(summary, result))
        return moved

    def end(self, product: str, family: str, why: str, kept: Collection[str] = ()) -> None:
        for key, before in self._stored(product).items():
            if key not in kept:
                step = advance(before, None, datetime.now(UTC), self._notify(family))
                self._save(product, key, step.after, ended(product, family, key, before, why) if step.change else None)

    def note_rest(self, last: Summary) -> None:
        """Tell once that a version rests with a limit unmet. Its states stay, so that waking it raises no new alert."""
        if self._notify(last.configured_as).urls:
            self._tell(at_rest(last))

    def rename(self, old: str, new: str) -> None:
        """Address a renamed product's waiting news to its new name, which its receivers go by."""
        query = "UPDATE news SET news = json_set(news, '$.family', ?) WHERE json_extract(news, '$.family') = ?"
        self._connection.execute(query, (new, old))

    def products(self) -> dict[str, bool]:
        """Map each product to whether it has an alert standing."""
        return dict(self._connection.execute("SELECT product, max(state != 'ok') FROM rules GROUP BY product"))

    def complete(self, last_judged: Callable[[str], Iterable[StoredAlert]]) -> None:
        """Fill in the figure of each state that format 1 kept without one, from the product's last run."""
        for (product,) in self._connection.execute(
            "SELECT DISTINCT product FROM rules WHERE judged IS NULL"
        ).fetchall():
            rows = [(each.model_dump_json(), product, each.alert.key) for each in last_judged(product)]
            self._connection.executemany(
                "UPDATE rules SET judged = ? WHERE product = ? AND key = ? AND judged IS NULL", rows
            )

    def post(self, is_ready: Callable[[str], bool] = lambda _: True) -> None:
        """Turn into messages the news of each product that `is_ready`, as it is when all its versions are in."""
        rows = self._connection.execute(
            "SELECT id, news FROM news WHERE owner = ? ORDER BY id", (self._outbox.owner,)
        ).fetchall()
        channels: dict[str, dict[int, News]] = defaultdict(dict)
        for row, text in rows:
            channel, urls = self._portfolio.receivers_of((news := News.model_validate_json(text)).family)
            if urls and is_ready(news.family):
                channels[channel][row] = news
        with self._connection:
            for channel, ready in channels.items():
                for message in alert_messages(ready.values(), self._portfolio.notify.base_url):
                    self._outbox.add(channel, message)
                self._connection.executemany("DELETE FROM news WHERE id = ?", [(row,) for row in ready])

    def _tell(self, news: News | None) -> None:
        if news:
            self._connection.execute(
                "INSERT INTO news (news, owner) VALUES (?, ?)", (news.model_dump_json(), self._outbox.owner)
            )

    def _save(self, product: str, key: str, rule: RuleState | None, news: News | None) -> None:
        execute = self._connection.execute
        self._tell(news)
        if rule is None:
            execute("DELETE FROM rules WHERE product = ? AND key = ?", (product, key))
            return
        state, at, figure = (rule.told.state, rule.told.at.isoformat(), rule.told.figure) if rule.told else (None,) * 3
        row = product, key, rule.state, state, at, rule.judged and rule.judged.model_dump_json(), figure
        execute("INSERT OR REPLACE INTO rules VALUES (?, ?, ?, ?, ?, ?, ?)", row)

    def _stored(self, product: str) -> dict[str, RuleState]:
        query = "SELECT key, state, judged, told, told_at, told_figure FROM rules WHERE product = ?"
        return {
            key: RuleState(
                state,
                StoredAlert.model_validate_json(judged) if judged else None,
                LastNotice(told, datetime.fromisoformat(told_at), figure) if told else None,
            )
            for key, state, judged, told, told_at, figure in self._connection.execute(query, (product,)).fetchall()
        }
