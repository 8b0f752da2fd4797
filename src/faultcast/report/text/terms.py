"""The words and titles that a result holds in English, in the current language."""

from faultcast.core.text.formatting import title, units, with_noun
from faultcast.core.text.i18n import _, marked, term
from faultcast.settings.metric_catalogue import spoken

__all__ = ["title"]

# The extraction of messages takes these from here, since no declaration lists them.
WORDS = (
    *(marked("ok"), marked("firing"), marked("undetermined"), marked("failed"), marked("no limit")),
    *(marked("pass"), marked("fail"), marked("inconclusive"), marked("unacceptable")),
    *(marked("growth"), marked("decay")),
    *(marked("Rising rate of faults"), marked("Data source"), marked("Record count"), marked("Report")),
    *(marked("time unit"), marked("test hour"), marked("test"), marked("a forecast")),
    *(marked("failure data"), marked("failure times"), marked("counts per period"), marked("table")),
    *(marked("row"), marked("record"), marked("period"), marked("the top level")),
    *(marked("type"), marked("status"), marked("resolution"), marked("reason"), marked("status category")),
    *(marked("severity"), marked("priority"), marked("not read"), marked("labels"), marked("label")),
    *(marked("version"), marked("versions"), marked("component"), marked("components"), marked("repository")),
    *(marked("created"), marked("resolved"), marked("introduced"), marked("updated")),
    *(marked("repeated row"), marked("pull request")),
    *(marked("other version"), marked("other component"), marked("other label"), marked("other severity")),
    marked("Goel-Okumoto with the borrowed rate"),
    marked("found by"),
)


def unit(english: str) -> str:
    """Translate the unit of a metric."""
    if english == "times the usual":
        return _("times the usual")
    if english.startswith("in "):
        return _("in {duration}", duration=with_noun(int(english.split()[1]), "day"))
    if english.startswith("per "):
        return _("per {unit}", unit=term(english.removeprefix("per ")))
    return units(english.removesuffix("s")) if english.endswith("s") else term(english)


def quantity(name: str) -> str:
    """Translate the name of an input of a metric's formula."""
    if name.endswith(" above 0"):
        return _("{quantity} above 0", quantity=quantity(name.removesuffix(" above 0")))
    return term(spoken(name))


def lender(origin: str) -> str:
    """Translate a rate's origin if it is the configuration. Any other is the user's name for a product or a file."""
    return _("the configuration") if origin == "the configuration" else origin


def phase(name: str) -> str:
    return _("phase {number}", number=name.removeprefix("phase ")) if name.startswith("phase ") else term(name)
