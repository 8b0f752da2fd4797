"""The tables of releases, components and open faults."""

from collections.abc import Callable

from faultcast.analysis.result import Result
from faultcast.core.text.formatting import coming, counted, day, number, shortened
from faultcast.core.text.i18n import _, prose, term
from faultcast.core.version_names import line_of
from faultcast.forecast.tracker.release_table import Release
from faultcast.inputs.counting.fields import Reading
from faultcast.inputs.counting.observation import Tally
from faultcast.report.text.blocks import TextTable, cell, tabulated
from faultcast.report.text.wording import bounds_on

RELEASES_SHOWN, COMPONENTS_SHOWN, RISING_SHOWN = 5, 4, 2


def release_table(result: Result) -> TextTable | None:
    """Tabulate the newest live releases. Where the figures are those of the code, a line has one row."""
    if not (result.releases and (estimate := result.estimate)):
        return None
    newest: dict[object, Release] = {}
    for release in sorted(result.releases, key=lambda release: release.residual.median is None):
        newest.setdefault(line_of(release.version) if estimate.in_code else release.version, release)
    shown = [release for release in result.releases if release in newest.values()][:RELEASES_SHOWN]
    columns: dict[str, Callable[[Release], str]] = {
        _("Live release"): lambda release: shortened(release.version),
        _("Found"): lambda release: number(release.found),
        _("Open"): lambda release: number(release.open),
        _("Not yet found (90% range)"): lambda release: cell(release.residual, bounds_on(result, "residual-faults")),
    }
    if estimate.in_code:
        if not (result.comparison and any(line.residual_new.median for line in result.comparison.releases)):
            columns[_("New in its line")] = lambda release: cell(release.residual_new)
        note = _("One release stands for each line. Lines share code, and so faults: do not add the rows up.")
    else:
        columns[_("In {coming}", coming=coming(result.clock, estimate.horizon))] = lambda each: cell(each.forecast)
        note = _("A ticket counts in each release that it names.")
    if result.data and result.data.by_milestone:
        note = prose(note, _("These are milestones, which say when a fault will be fixed, and not where it was seen."))
    if hidden := len(newest) - len(shown):
        note = prose(note, counted("{n} more is not shown.", "{n} more are not shown.", hidden))
    return tabulated(columns, shown, note)


def component_table(result: Result) -> TextTable | None:
    """Tabulate the components with the most to come, and any others that are rising."""
    parts = {name: part for name, part in result.segments.components.items() if part.forecast.median is not None}
    if len(parts) < 2 or result.estimate is None:
        return None
    names = sorted(parts, key=lambda name: -(parts[name].forecast.median or 0))
    shown = names[:COMPONENTS_SHOWN] + [name for name in names[COMPONENTS_SHOWN:] if parts[name].rising][:RISING_SHOWN]
    ahead = _("In {coming}", coming=coming(result.clock, result.estimate.horizon))
    header, rows = [_("Component"), _("Found"), _("Open"), ahead, _("Open by then")], []
    for name in shown:
        part = parts[name]
        title = _("{component} (rising)", component=shortened(name)) if part.rising else shortened(name)
        rows.append([title, number(part.found), number(part.open), cell(part.forecast), cell(part.backlog)])
    width = 5 if result.glide else 4
    return TextTable(header[:width], [row[:width] for row in rows])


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
