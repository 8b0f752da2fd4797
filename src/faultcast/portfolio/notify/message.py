"""A message, and those about the run itself. It loads no large library, since they may be what broke."""

from collections.abc import Iterable
from typing import Literal

from faultcast.core.text.i18n import _
from faultcast.core.values import Value

MessageType = Literal["failure", "warning", "success", "info"]


class Message(Value):
    title: str
    body: str
    tone: MessageType
    reports: dict[str, str] = {}
    """The PDFs to attach: each one's name, and its path from the output folder."""
    alerts: tuple[dict[str, str | float | None], ...] = ()
    """Each rule's product, state, figure, limit and link, the leading one first."""
    links: tuple[str, ...] = ()
    """The addresses in the body that are ours, and not a user's text."""


def breakdown_message(cause: str) -> Message:
    body = "\n\n".join([cause, _("Until this is fixed, no limit is being checked.")])
    return Message(title=_title(_("ALERT"), _("the run failed")), body=body, tone="failure")


def mended_message() -> Message:
    title = _title(_("RECOVERED"), _("runs work again"))
    return Message(title=title, body=_("A run has finished, so the limits are being checked again."), tone="success")


def outage_message(product: str, problems: Iterable[str], waiting: Iterable[str]) -> Message:
    """Write to the top-level receivers that a product's own is down. `waiting` has the titles that it lacks."""
    paragraphs = [
        *problems,
        "\n".join([_("Not delivered:"), *waiting]),
        _("Each run will try again. You will get no further message about this outage."),
    ]
    subject = _("{product}: its receiver is down", product=product)
    return Message(title=_title(_("ALERT"), subject), body="\n\n".join(paragraphs), tone="failure")


def trial_message() -> Message:
    title, body = _("Test message"), _("Messages from faultcast will arrive here.")
    return Message(title=f"[faultcast] {title}", body=body, tone="info")


def _title(word: str, subject: str) -> str:
    return f"[faultcast] {word}: {subject}"
