"""Send a message through Apprise. A URL may hold a password, so no error or log ever repeats one."""

import hashlib
import logging
from dataclasses import dataclass, field
from pathlib import Path

from apprise import Apprise, AppriseAsset, AppriseAttachment, NotifyFormat, NotifyType
from apprise.attachment.memory import AttachMemory

from faultcast.errors import FaultcastError, InputError
from faultcast.report.messages import Message
from faultcast.settings.base import expand
from faultcast.settings.configuration import Notify

# Mail servers refuse much more than this.
ATTACHED_BYTES = 14 * 1024**2

logging.getLogger("apprise").propagate = False


@dataclass(frozen=True)
class Target:
    key: str
    """Where the configuration names it, as in notify.urls[1]."""
    url: str = field(repr=False)

    @property
    def id(self) -> str:
        """The digest is short, so that it shows a changed URL but cannot confirm a guessed password."""
        return f"{self.key} {hashlib.sha256(self.url.encode()).hexdigest()[:4]}"

    def open(self) -> Apprise:
        # Without image URLs, a chat client fetches no logo from a host that the user never named.
        service = Apprise(asset=AppriseAsset(app_id="faultcast", app_url="", image_url_mask="", image_url_logo=""))
        if not service.add(expand(self.url, self.key)):
            raise InputError(f"{self.key} is not a URL that Apprise knows. docs/operations.md has examples.")
        return service

    def send(self, message: Message, output: Path | None = None) -> None:
        """With `output`, the message's reports are attached."""
        attachments, room = AppriseAttachment(), ATTACHED_BYTES
        for name, path in message.reports.items():
            if output and (output / path).is_file() and (room := room - (output / path).stat().st_size) >= 0:
                attachments.add(AttachMemory((output / path).read_bytes(), name, "application/pdf"))
        sent = self.open().notify(
            title=message.title,
            body=message.body,
            body_format=NotifyFormat.TEXT,
            notify_type=NotifyType(message.tone),
            attach=attachments or None,
        )
        if not sent:
            raise FaultcastError(
                f"{self.key} did not take the message. Check its address, its credentials and its server."
            )


def targets(notify: Notify) -> dict[str, list[Target]]:
    """By channel: `urls` get the alerts, and `report_urls` the nightly reports."""
    return {
        channel: [Target(f"notify.{channel}[{number}]", url) for number, url in enumerate(dict.fromkeys(urls), 1)]
        for channel, urls in (("urls", notify.urls), ("report_urls", notify.report_urls))
    }
