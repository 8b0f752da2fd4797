"""The messages that people receive. One cause is one message, however many products it touches."""

import shlex
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from typing import get_args
from urllib.parse import quote

from faultcast.core.text.formatting import day
from faultcast.core.text.i18n import _, marked, ngettext, term
from faultcast.portfolio.notify.message import Message, MessageType
from faultcast.portfolio.notify.news import ACCEPT, News
from faultcast.portfolio.notify.transitions import Change
from faultcast.portfolio.summary import CALM, Summary, in_version_order, worst_first
from faultcast.report.text.page_one import as_lines

WORDS: dict[Change, tuple[str, MessageType]] = {
    "firing": (marked("ALERT"), "failure"),
    "worse": (marked("WORSE"), "failure"),
    "still firing": (marked("STILL FIRING"), "failure"),
    "undetermined": (marked("UNDETERMINED"), "warning"),
    "still undetermined": (marked("STILL UNDETERMINED"), "warning"),
    "ended": (marked("ENDED"), "info"),
    "changed": (marked("CHANGED"), "info"),
    "ok": (marked("RECOVERED"), "success"),
}


def alert_messages(news: Iterable[News], base_url: str | None) -> Iterator[Message]:
    """Write one message for each product with its versions. Products whose sources have the same news share one."""
    families: dict[str, list[News]] = defaultdict(list)
    for item in sorted(news, key=lambda item: item.family):
        families[item.family].append(item)
    causes: dict[object, list[News]] = defaultdict(list)
    for family, items in families.items():
        of_source = [group[0] for group in _grouped(items) if group[0].about_source]
        causes[frozenset((item.change, item.sentence) for item in of_source) or family] += items
    return (_alert_message(items, base_url) for items in causes.values())


def _grouped(news: Iterable[News]) -> list[list[News]]:
    """Group the news by paragraph, worst first."""
    groups: dict[object, list[News]] = defaultdict(list)
    for item in sorted(news, key=_rank):
        groups[item.change, item.alike or len(groups)].append(item)
    return list(groups.values())


def _rank(item: News) -> tuple[int, bool, float]:
    """Rank news so that a broken limit leads, and otherwise the source, since the rest follows from it."""
    return get_args(Change).index(item.change), item.about_source == (item.change in ("firing", "worse")), -item.weight


def _alert_message(news: Sequence[News], base_url: str | None) -> Message:
    groups, several = _grouped(news), len({item.product for item in news}) > 1
    paragraphs = [_paragraph(items, named=several) for items in groups]
    changes = {item.product: item.changes for item in news if item.changes and not (several and item.alike)}
    # The order is page one's: the limits, what needs someone today, the earlier releases, the faults that remain.
    page = (
        {}
        if several or all(item.about_source for item in news)
        else {each.key: each for item in news for each in item.answers}
    )
    is_bad = WORDS[groups[0][0].change][1] == "failure"
    if not (several or is_bad):
        paragraphs += [item.standing for item in news if item.standing][-1:]
    if today := page.get("today"):
        paragraphs.append("\n".join(as_lines(today)[: None if is_bad else 1]))
    for product, lines in changes.items():
        heading = _("What changed in {product}:", product=product)
        paragraphs.append("\n".join([heading, *(text for line in lines for text in line.lines)]))
    # A release that is like the others is no news.
    rest = [each for key, each in page.items() if key == "remaining" or (key == "releases" and each.tone != "plain")]
    paragraphs.append("\n".join(as_lines(each)[0] for each in rest))
    # Where only the source has news, the reports all say the same.
    reports = {name: path for item in news if not (several and item.alike) for name, path in item.reports.items()}
    paragraphs.append("\n".join(_links(reports.values(), base_url, with_index=several or not reports)))
    leading, *others = groups
    subject = leading[0].subject
    if more := sum(items[0].about_source or not items[0].alike for items in others):
        subject = _("{subject} (and {count} more)", subject=subject, count=more)
    title, tone = _title(leading[0].change, f"{_whose(leading)}: {subject}"), WORDS[leading[0].change][1]
    alerts = [
        dict.fromkeys(("rule", "state", "figure", "limit"))
        | item.fields
        | {
            "product": item.product,
            "change": item.change,
            "link": next((_address(base_url, path) for path in item.reports.values()), None),
        }
        for items in groups
        for item in items
    ]
    tickets = (record.link for lines in changes.values() for line in lines for record in line.records if record.link)
    listed = filter(None, today.table.links if today and today.table else ())
    links = *tickets, *listed, *_addresses(base_url, reports.values())
    body = "\n\n".join(filter(None, paragraphs))
    return Message(title=title, body=body, tone=tone, reports=reports, alerts=tuple(alerts), links=links)


def _title(change: Change, subject: str) -> str:
    return f"[faultcast] {term(WORDS[change][0])}: {subject}"


def _paragraph(items: Sequence[News], *, named: bool) -> str:
    first, word = items[0], term(WORDS[items[0].change][0])
    sentence = first.brief if first.brief and len(items) > 1 else first.sentence
    if all(item.family == first.family for item in items):
        sentence = sentence.replace(ACCEPT, ACCEPT.replace("PRODUCT", shlex.quote(first.family)))
    if len(items) > 1:
        return "\n".join([f"{word}: {sentence}", _("This concerns: {products}.", products=_listed(items))])
    return " ".join(filter(None, (f"{word}:", (f"{first.product}:" if named else ""), sentence, first.before)))


def _listed(items: Iterable[News]) -> str:
    """List the products with their versions, as in "app 1.0, 2.0; lib"."""
    versions = defaultdict(list)
    for item in sorted(items, key=lambda item: (item.family, in_version_order(item.product))):
        versions[item.family].append(item.product.removeprefix(item.family).strip())
    return "; ".join(f"{family} {', '.join(names)}".strip() for family, names in versions.items())


def _whose(items: Sequence[News]) -> str:
    products, families = {item.product for item in items}, {item.family for item in items}
    if len(products) == 1:
        return items[0].product
    if len(families) == 1:
        return ngettext(
            "{product} ({count} version)", "{product} ({count} versions)", len(products), product=items[0].family
        )
    return ngettext("{count} product", "{count} products", len(families))


def _links(paths: Iterable[str], base_url: str | None, *, with_index: bool) -> Iterator[str]:
    yield from (_("Report: {link}", link=_address(base_url, path)) for path in paths)
    if base_url and with_index:
        yield _("All products: {link}", link=_address(base_url, "index.html"))


def _address(base_url: str | None, path: str) -> str:
    return f"{base_url.rstrip('/').removesuffix('/index.html')}/{quote(path)}" if base_url else path


def _addresses(base_url: str | None, paths: Iterable[str]) -> tuple[str, ...]:
    return tuple(_address(base_url, path) for path in (*paths, "index.html")) if base_url else ()


def nightly_message(summaries: Sequence[Summary], issued: date, base_url: str | None) -> Message:
    awake = worst_first(summary for summary in summaries if not summary.dormant)
    troubled = sum(summary.shown_as not in CALM for summary in awake)
    paragraphs = [
        "\n".join(
            [
                summary.product,
                *summary.lines,
                *_links(summary.pdf.values() if base_url else (), base_url, with_index=False),
            ]
        )
        for summary in awake
    ]
    if dormant := sorted(summary.product for summary in summaries if summary.dormant):
        paragraphs.append(_("Dormant, with no new report: {products}.", products=", ".join(dormant)))
    subject = _(
        "Reports of {day}: {count} of {total} need attention", day=day(issued), count=troubled, total=len(summaries)
    )
    return Message(
        title=f"[faultcast] {subject}",
        body="\n\n".join([*paragraphs, *_links((), base_url, with_index=True)]),
        tone="info",
        reports=(reports := {name: path for summary in awake for name, path in summary.pdf.items()}),
        links=(*(link for summary in awake for link in summary.links), *_addresses(base_url, reports.values())),
    )
