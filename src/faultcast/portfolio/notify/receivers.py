"""Send a message through Apprise. A URL may hold a password, so no error or log ever repeats one."""

import hashlib
import logging
import re
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from apprise import Apprise, AppriseAsset, AppriseAttachment, NotifyFormat, NotifyType, OverflowMode
from apprise.attachment.memory import AttachMemory
from apprise.plugins.custom_json import NotifyJSON
from apprise.plugins.email import NotifyEmail

from faultcast.core.deadline import within
from faultcast.core.errors import FaultcastError, InputError
from faultcast.core.user_files import on_disk
from faultcast.portfolio.notify.message import Message
from faultcast.settings.base import expand
from faultcast.settings.configuration import Notify, Portfolio

# Only what can start markup is escaped, since Teams shows a backslash before anything else.
MARKUP = re.compile(r"[\\`*_<>~|]|\[(?=[^\]]*\][(\[:])|^[#=+-]|&(?=#?\w+;)")
# Mail servers refuse much more than this.
ATTACHED_BYTES = 14 * 1024**2

CAUSE = re.compile(
    r"error=(?P<http>[45]\d\d)\b|\((?P<smtp>[45]\d\d), b|Connection (refused|reset)|Name or service not known|timed out"
    r"|failure in name resolution|certificate verify failed|wrong version number|STARTTLS extension not supported"
)

logging.getLogger("apprise").propagate = False


def as_markdown(text: str, links: Collection[str] = ()) -> str:
    """Escape a text, keep its lines apart, and make a link of each word that is one of `links`."""

    def word(found: re.Match[str]) -> str:
        if found[0] not in escaped:
            return found[0]
        target = escaped[found[0]].replace("(", "%28").replace(")", "%29")
        return f"[{found[0]}]({target})"

    escaped = {MARKUP.sub(r"\\\g<0>", link): link for link in links}
    lines = (MARKUP.sub(r"\\\g<0>", line.strip()) for line in text.splitlines())
    return "\n\n".join(re.sub(r"\S+", word, line) for line in lines if line)


@dataclass(frozen=True)
class Target:
    key: str
    """Where the configuration names the target, as in notify.urls[1]."""
    url: str = field(repr=False)
    timeout_seconds: float = 120

    @property
    def id(self) -> str:
        """Identify the target by a digest that shows a changed URL, but is too short to confirm a guessed password."""
        return f"{self.key} {hashlib.sha256(self.url.encode()).hexdigest()[:4]}"

    def open(self) -> Apprise:
        # Without image URLs, a chat client fetches no logo from a host that the user never named.
        look: dict[str, Any] = {"app_id": "faultcast", "app_url": "", "image_url_mask": "", "image_url_logo": ""}
        # Apprise's own deadline uses threads that keep the process alive for a receiver that never ends its answer.
        service = Apprise(asset=AppriseAsset(**look, async_mode=False, service_timeout=0))
        if not service.add(expand(self.url, self.key)):
            raise InputError(f"{self.key} is not a URL that Apprise knows. docs/operations.md has examples.")
        return service

    def recipients(self) -> list[str]:
        """Identify each address of a mail URL by a short digest. Any other receiver is one recipient."""
        return [_digest(address) for address in _addresses(self.open()[0])] or ["all"]

    def send(self, message: Message) -> list[FaultcastError]:
        """Send a message to each recipient apart. Return the errors of those who refused it, or raise if all did."""
        recipients, errors = self.recipients(), []
        for recipient in recipients:
            try:
                self.send_to(recipient, message)
            except FaultcastError as error:
                errors.append(error)
        if len(errors) == len(recipients):
            raise FaultcastError(" ".join(map(str, errors)))
        return errors

    def send_to(self, recipient: str, message: Message, output: Path | None = None) -> None:
        """Send a message to one recipient, with its reports attached if `output` is given."""
        attachments, room, service = AppriseAttachment(), ATTACHED_BYTES, self.open()
        for name, relative in message.reports.items():
            path = output and output / on_disk(relative)
            if path and path.is_file() and (room := room - path.stat().st_size) >= 0:
                attachments.add(AttachMemory(path.read_bytes(), name, "application/pdf"))
        title, body, form, who = message.title, message.body, NotifyFormat.TEXT, self.key
        if isinstance(receiver := service[0], NotifyEmail):
            addresses = _addresses(receiver)
            for number, address in enumerate(addresses, 1):
                if len(addresses) > 1 and _digest(address) == recipient:
                    receiver.targets, receiver.cc, receiver.bcc = [(False, address)], set(), set()
                    who = f"{self.key}, address {number},"
        else:
            title, body = _without_mentions(title), _without_mentions(body)
            if receiver.notify_format == NotifyFormat.MARKDOWN:
                title, body, form = as_markdown(title), as_markdown(body, message.links), NotifyFormat.MARKDOWN
            if "overflow=" not in expand(self.url, self.key):
                receiver.overflow_mode = OverflowMode.SPLIT
            if isinstance(receiver, NotifyJSON) and message.alerts:
                receiver.payload_extras = {**message.alerts[0], "alerts": message.alerts} | receiver.payload_extras
        notify = partial(service.notify, body, title, NotifyType(message.tone), form, attach=attachments or None)
        late = LateError(
            f"{who} did not answer within {self.timeout_seconds:g} seconds. "
            "Check its server, or raise notify.timeout_seconds."
        )
        with _causes() as causes:
            if not within(self.timeout_seconds, notify, late):
                cause = f" ({causes[-1]})" if causes else ""
                raise FaultcastError(
                    f"{who} did not take the message{cause}. Check its address, its credentials and its server."
                )


class LateError(FaultcastError):
    """A receiver did not answer in time, so it is not asked again in this run."""


def _addresses(receiver: Any) -> list[str]:
    if not isinstance(receiver, NotifyEmail):
        return []
    return list(dict.fromkeys([*(address for _, address in receiver.targets), *sorted(receiver.cc | receiver.bcc)]))


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:8]


@contextmanager
def _causes() -> Iterator[list[str]]:
    """Collect why Apprise failed. Its log may quote a URL, so only known phrases and status codes are taken from it."""
    found: list[str] = []

    class Listener(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            if cause := CAUSE.search(record.getMessage()) if "Payload" not in str(record.msg) else None:
                found.append(
                    f"the server answered {code}" if (code := cause["http"] or cause["smtp"]) else cause[0].lower()
                )

    logger, listener = logging.getLogger("apprise"), Listener()
    level = logger.level
    logger.addHandler(listener)
    logger.setLevel(logging.DEBUG)
    try:
        yield found
    finally:
        logger.removeHandler(listener)
        logger.setLevel(level)


def _without_mentions(text: str) -> str:
    """Insert a space of no width, so that a chat does not read @everyone or <!channel> in a user's text as a call."""
    return re.sub(r"@|<(?=[!#]|at\b)", "\\g<0>\u200b", text)


def targets(channel: str, urls: Iterable[str], notify: Notify) -> list[Target]:
    key = channel if ": " in channel else f"notify.{channel}"
    return [
        Target(f"{key}[{number}]", url, notify.timeout_seconds) for number, url in enumerate(dict.fromkeys(urls), 1)
    ]


def channels(portfolio: Portfolio) -> dict[str, list[Target]]:
    """List the targets by channel: `urls` get the alerts and `report_urls` the nightly reports."""
    names = "", *(product.name for product in portfolio.product if product.notify)
    found = dict(portfolio.receivers_of(name, channel) for name in names for channel in ("urls", "report_urls"))
    return {channel: targets(channel, urls, portfolio.notify) for channel, urls in found.items()}


def all_targets(portfolio: Portfolio) -> list[Target]:
    return [target for channel in channels(portfolio).values() for target in channel]
