"""What changed since the last run, in plain sentences."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

from faultcast.analysis.limits.source_health import has_lost_records
from faultcast.analysis.result import Result
from faultcast.core.text.causes import because
from faultcast.core.text.formatting import counted, day, number, whole
from faultcast.core.text.i18n import _, prose, series, term
from faultcast.inputs.cases.changes import ChangedRecord
from faultcast.report.text import terms
from faultcast.report.text.blocks import Answer
from faultcast.report.text.wording import method_change

KINDS_IN_HEADLINE, MOVES_SHOWN = 2, 3
TOLD = ("residual-faults",)


@dataclass(frozen=True)
class ChangeLine:
    text: str
    records: tuple[ChangedRecord, ...]
    more: int

    @property
    def lines(self) -> Iterator[str]:
        """Write the line for a message, in which each link stands on a line of its own."""
        names = [_("{id} (severe)", id=each.id) if each.severe else each.id for each in self.records]
        rest = [_("and {count} more", count=whole(self.more))] if self.more and names else []
        if any(each.link for each in self.records):
            yield f"{self.text}:"
            yield from (f"  {name} {each.link}" for name, each in zip(names, self.records, strict=True))
            yield from (f"  {text}" for text in rest)
        else:
            yield ": ".join(filter(None, (self.text, ", ".join(names + rest))))


def change_lines(result: Result, most: int = 5) -> tuple[ChangeLine, ...]:
    """List each kind of change with its first few faults. Kinds with a severe fault come first."""
    groups = sorted(result.changes or (), key=lambda group: not any(each.severe for each in group.records))
    return tuple(
        ChangeLine(because(f"were-{g.kind}", count=g.count).fact, g.records[:most], g.count - len(g.records[:most]))
        for g in groups
    )


def what_changed(result: Result) -> Answer:
    question = _("What changed since the last run?")
    if not (result.snapshot and result.earlier_runs):
        return Answer(question, _("No earlier run"), "")
    if sentence := method_change(result):
        return Answer(question, _("The forecast method changed"), sentence)
    return Answer(question, _headline(result), prose(*details(result)))


def since_last_run(result: Result) -> str:
    if not (result.snapshot and result.earlier_runs):
        return ""
    return _("Since {day}: {change}.", day=day(result.earlier_runs[-1].issued), change=_headline(result))


def why_moved(result: Result) -> str:
    """Say why the residual is not what it was on the last run."""
    if (changed := method_change(result)) or result.is_doubtful or (cause := result.moves.get(TOLD[0])) is None:
        return changed
    if any(alert.cause and alert.cause.name == "past-restated" for alert in result.alerts):
        return _("The past has changed since the last run, so a fall is not good news.")
    before, after, why = (cause.figures.get(name) for name in ("before", "after", "why"))
    if not (isinstance(before, int | float) and isinstance(after, int | float) and isinstance(why, tuple)):
        return cause.fact
    # Today's figure stands just above, so it is not said again.
    said = {"before": number(before), "why": series(part.fact for part in why)}
    if after > before:
        return _("Residual faults are up from {before}: {why}.", **said)
    return _("Residual faults are down from {before}: {why}.", **said)


def _headline(result: Result) -> str:
    added = result.snapshot.faults - result.earlier_runs[-1].faults if result.snapshot else 0
    if result.changed_settings and result.changes is None:
        return _("The settings changed")
    if result.changes:
        largest = sorted(result.changes, key=lambda group: -group.count)
        named = [because(f"were-{group.kind}", count=group.count).fact for group in largest[:KINDS_IN_HEADLINE]]
        rest = sum(group.count for group in largest[KINDS_IN_HEADLINE:])
        return ", ".join(named + ([counted("{n} other change", "{n} other changes", rest)] if rest else []))
    if added > 0:
        return counted("{n} new fault", "{n} new faults", added)
    if added < 0:
        return counted("{n} fault fewer", "{n} faults fewer", -added)
    return _("No new fault") if result.changes is None else _("No fault changed")


def details(result: Result, told: Collection[str] = ()) -> Iterator[str]:
    """Say what else differs from the last run. The moves of the `told` figures are on page one."""
    if not ((now := result.snapshot) and result.earlier_runs):
        return
    last = result.earlier_runs[-1]
    yield _("The last run was on {day}.", day=day(last.issued))
    if result.changed_settings:
        yield _("These settings differ: {listed}.", listed=", ".join(result.changed_settings))
    elif now.observed_until and now.observed_until == last.observed_until and not result.changes:
        yield _("The data reaches no further than it did then.")
    # Figures that moved with a loss of records say nothing of the product.
    if not (has_lost_records(last) or has_lost_records(now)):
        limited = {alert.figure_key for alert in result.alerts}
        keys = sorted((key for key in result.moves if key not in told), key=lambda key: key not in limited)
        yield from (result.moves[key].fact for key in keys[:MOVES_SHOWN])
    for alert in result.alerts:
        if (was := last.states.get(alert.key, alert.state)) != alert.state:
            title = terms.title(alert.title)
            yield _("{title} went from {before} to {after}.", title=title, before=term(was), after=term(alert.state))
