"""The tables of releases, components and open faults."""

from faultcast.analysis.result import Result
from faultcast.core.text.formatting import coming, counted, day, number, percent
from faultcast.core.text.i18n import _, prose, term
from faultcast.inputs.counting.fields import Reading
from faultcast.inputs.counting.observation import Tally
from faultcast.report.text.blocks import TextTable, cell

RELEASES_SHOWN, COMPONENTS_SHOWN, RISING_SHOWN = 7, 5, 3


def release_table(result: Result) -> TextTable | None:
    """Tabulate the live releases that will bring the most faults, and the newest."""
    if not (result.releases and result.estimate):
        return None
    ranked = sorted(result.releases[1:], key=lambda r: (r.forecast.median or 0, r.forecast.upper or 0), reverse=True)
    most = ranked[: RELEASES_SHOWN - 1]
    in_code = result.estimate.in_code
    rows = [
        (
            r.version,
            number(r.found),
            number(r.open),
            *map(cell, (r.residual, *([r.residual_new] if in_code else []), r.forecast)),
        )
        for r in result.releases
        if r is result.releases[0] or r in most
    ]
    hidden = len(result.releases) - len(rows)
    note = prose(
        _("A release is live if it had a ticket in the last 26 weeks. A ticket counts in each release that it names."),
        _("These are milestones, which say when a fault will be fixed, and not where it was seen.")
        if result.data and result.data.by_milestone
        else "",
        counted("Not shown: {n} quieter live release.", "Not shown: {n} quieter live releases.", hidden)
        if hidden
        else "",
        _("Releases share code, and so faults: do not add the rows up.")
        if in_code
        else _(
            "The product's own figures also cover older releases, "
            "and the tickets that name none ({share} of the last year's).",
            share=percent(result.estimate.unnamed_share),
        ),
    )
    ahead = _("In {coming}", coming=coming(result.clock, result.estimate.horizon))
    hidden_faults = _("Not yet found (90% range)"), *([_("New in its line")] if in_code else [])
    return TextTable((_("Live release"), _("Found"), _("Open"), *hidden_faults, ahead), rows, note)


def component_table(result: Result) -> TextTable | None:
    """Tabulate the components with the most to come, and any others that are rising."""
    parts = [(name, part) for name, part in result.segments.components.items() if part.forecast.median is not None]
    if len(parts) < 2 or result.estimate is None:
        return None
    parts.sort(key=lambda named: -(named[1].forecast.median or 0))
    shown = parts[:COMPONENTS_SHOWN] + [named for named in parts[COMPONENTS_SHOWN:] if named[1].rising][:RISING_SHOWN]
    ahead = _("In {coming}", coming=coming(result.clock, result.estimate.horizon))
    header = [_("Component"), _("Found"), _("Open"), ahead, _("Open by then")]
    rows = [
        [
            _("{component} (rising)", component=name) if part.rising else name,
            number(part.found),
            number(part.open),
            cell(part.forecast),
            cell(part.backlog),
        ]
        for name, part in shown
    ]
    width = 5 if result.glide else 4
    note = _("Brackets hold 90% ranges. A ticket counts in each component that it names.")
    return TextTable(header[:width], [row[:width] for row in rows], note)


def oldest_severe(result: Result) -> str:
    severe = result.segments.severe
    if not (severe and severe.oldest_open):
        return ""
    unnamed = _("(no id)")
    listed = ", ".join(f"{fault.id[:40] or unnamed} ({day(fault.created)})" for fault in severe.oldest_open)
    return _("The oldest open severe faults: {listed}.", listed=listed)


def word_table(tally: Tally) -> TextTable | None:
    def read_as(reading: Reading) -> str:
        if reading.known:
            return term(reading.read_as)
        if reading.decides:
            return _("not known; read as {meaning}", meaning=term(reading.read_as))
        return _("not known; it decides no count")

    rows = [(term(r.field.replace("_", " ")), r.word, number(r.records), read_as(r)) for r in tally.readings]
    return TextTable((_("Field"), _("Word"), _("Records"), _("Read as")), rows) if rows else None
