"""Messages that wait until a receiver has taken them."""

import re
import sqlite3
from collections import Counter
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

from faultcast.core.errors import FaultcastError
from faultcast.core.text.formatting import with_noun
from faultcast.core.text.i18n import speaking
from faultcast.core.user_files import folder_name
from faultcast.portfolio.notify.message import Message, outage_message
from faultcast.portfolio.notify.receivers import LateError, Target, channels
from faultcast.settings.configuration import Portfolio

INSERT = "INSERT INTO outbox (channel, target, message, reached, owner) VALUES (?, ?, ?, ?, ?)"
# This stands among a message's recipients once the top-level receivers know that it is stuck.
ESCALATED = "escalated"


class Waiting(NamedTuple):
    row: int
    target: str
    message: str
    attempts: int
    reached: str
    """The recipients that have the message, between spaces."""


class Outbox:
    def __init__(self, connection: sqlite3.Connection, portfolio: Portfolio, output: Path) -> None:
        self._connection, self._portfolio = connection, portfolio
        self._targets, self.owner = channels(portfolio), portfolio.seen_from(output)
        self._reports = output if portfolio.notify.attach_pdf else None
        self._failed: dict[tuple[str, int | None, str], FaultcastError] = {}

    def add(self, channel: str, message: Message) -> None:
        """Queue a message in the caller's transaction, so that it is stored with the state that it tells of."""
        rows = [(channel, target.id, message.model_dump_json(), "", self.owner) for target in self._targets[channel]]
        self._connection.executemany(INSERT, rows)

    def replace(self, channel: str, message: Message) -> None:
        self._reroute()
        with self._connection:
            self._connection.execute("DELETE FROM outbox WHERE channel = ? AND owner = ?", (channel, self.owner))
            self.add(channel, message)

    def waiting_reports(self) -> set[str]:
        """List the paths of the PDFs that waiting messages will attach."""
        messages = self._connection.execute("SELECT message FROM outbox")
        return {path for (text,) in messages for path in Message.model_validate_json(text).reports.values()}

    def rename(self, old: str, new: str) -> None:
        """Point the waiting messages' links and attachments at a product's new folder, in the caller's transaction."""
        for row, text in self._connection.execute("SELECT id, message FROM outbox").fetchall():
            for before, spell in (("/", quote), (r'[" ]', str)):
                run = rf"(?<={before}){re.escape(spell(folder_name(old)))}(?=/\d{{8}}T\d{{6}}Z/)"
                text = re.sub(run, spell(folder_name(new)), text)
            self._connection.execute("UPDATE outbox SET message = ? WHERE id = ?", (text, row))

    def deliver(self) -> list[str]:
        """Offer each waiting message to each recipient once in a run, oldest first. Return what went wrong."""
        self._reroute()
        problems = {channel: list(self._deliver(channel, known)) for channel, known in self._targets.items()}
        if self._targets["urls"]:
            for channel in (channel for channel in problems if channel.endswith(": notify.urls")):
                self._escalate(channel, problems[channel])
            problems["urls"] = list(self._deliver("urls", self._targets["urls"]))
        return list(chain(*problems.values()))

    def _reroute(self) -> None:
        """Move what waits for a product that was renamed, or lost its own receivers, to those that it has now."""
        query = "SELECT DISTINCT channel FROM outbox WHERE owner = ?"
        with self._connection:
            for (old,) in self._connection.execute(query, (self.owner,)).fetchall():
                product, _, key = old.rpartition(": notify.")
                new, _urls = self._portfolio.receivers_of(product, "urls" if key == "urls" else "report_urls")
                update = "UPDATE outbox SET channel = ? WHERE channel = ? AND owner = ?"
                self._connection.execute(update, (new, old, self.owner))

    def _escalate(self, channel: str, problems: list[str]) -> None:
        """Tell the top-level receivers of a product's receiver that takes nothing, once until it works again."""
        stuck = [each for each in self._waiting(channel) if set(each.reached.split()) <= {ESCALATED}]
        known = {each.target for each in stuck if each.reached}
        with self._connection, speaking(self._portfolio.report.language):
            if any(each.target not in known for each in stuck):
                titles = dict.fromkeys(Message.model_validate_json(each.message).title for each in stuck)
                self.add("urls", outage_message(channel.rpartition(": ")[0], problems, titles))
            update = "UPDATE outbox SET reached = ? WHERE id = ?"
            self._connection.executemany(update, [(ESCALATED, each.row) for each in stuck])

    def _deliver(self, channel: str, known: list[Target]) -> Iterator[str]:
        if known:
            self._readdress(channel, {target.id for target in known})
        elif left := len(self._waiting(channel)):
            key = channel if ": " in channel else f"notify.{channel}"
            yield f"Undelivered: {with_noun(left, 'message')}. To send them, set {key} again."
        for target in known:
            waiting = [each for each in self._waiting(channel) if each.target == target.id]
            try:
                recipients = target.recipients()
                errors = [error for each in waiting if (error := self._send(target, recipients, each))]
            except FaultcastError as error:
                errors = [error] * len(waiting)
                yield from ([str(error)] if not waiting else [])
            if errors:
                yield f"{errors[0]} Kept for the next run: {with_noun(len(errors), 'message')}."

    def _waiting(self, channel: str) -> list[Waiting]:
        query = """
            SELECT id, target, message, attempts, reached FROM outbox WHERE channel = ? AND owner IN ('', ?) ORDER BY id
        """
        return [Waiting(*row) for row in self._connection.execute(query, (channel, self.owner))]

    def _readdress(self, channel: str, known: set[str]) -> None:
        """Send what waited for a target that is gone to all that are left, since a corrected URL is a new target."""
        rows = self._waiting(channel)
        if all(each.target in known for each in rows):
            return
        # An id ends in its URL's digest, by which a receiver is known at another place in the list.
        moved: dict[tuple[str, str, int], str] = {}
        repeats: Counter[tuple[str, str]] = Counter()
        for _, old, text, _, reached in rows:
            repeats[old, text] += 1
            heirs = [target for target in known if target.split()[-1] == old.split()[-1]] or sorted(known)
            moved |= dict.fromkeys(((heir, text, repeats[old, text]) for heir in heirs), reached)
        with self._connection:
            self._connection.executemany("DELETE FROM outbox WHERE id = ?", [(each.row,) for each in rows])
            again = [(channel, heir, text, reached, self.owner) for (heir, text, _), reached in moved.items()]
            self._connection.executemany(INSERT, again)

    def _send(self, target: Target, recipients: list[str], waiting: Waiting) -> FaultcastError | None:
        """Send a message to each recipient that lacks it, and return the error of any that still does."""
        message, failure = Message.model_validate_json(waiting.message), None
        for recipient in (each for each in recipients if each not in waiting.reached.split()):
            key, silent = (target.id, waiting.row, recipient), (target.id, None, "")
            if known := self._failed.get(silent) or self._failed.get(key):
                failure = known
                continue
            self._update("attempts = attempts + 1", waiting.row)
            try:
                self._send_one(target, message, recipient, is_retry=waiting.attempts > 0)
                self._update(f"reached = reached || ' {recipient}'", waiting.row)
            except FaultcastError as error:
                failure = self._failed[silent if isinstance(error, LateError) else key] = error
        if failure is None:
            with self._connection:
                self._connection.execute("DELETE FROM outbox WHERE id = ?", (waiting.row,))
        return failure

    def _send_one(self, target: Target, message: Message, recipient: str, *, is_retry: bool) -> None:
        try:
            target.send_to(recipient, message, self._reports)
        except FaultcastError:
            if not (is_retry and message.reports and self._reports):
                raise
            target.send_to(recipient, message)  # A receiver that refuses the PDF must still get the alert.

    def _update(self, change: str, row: int) -> None:
        with self._connection:
            self._connection.execute(f"UPDATE outbox SET {change} WHERE id = ?", (row,))
