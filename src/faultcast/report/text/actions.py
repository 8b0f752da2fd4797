"""What needs someone today: the work list, and only such advice as would move the figure beside it."""

import math
from collections.abc import Iterator

from faultcast.analysis.limits.rules import Alert
from faultcast.analysis.result import Result
from faultcast.analysis.work_list import WorkKind, WorkList
from faultcast.core.text.formatting import counted, day, shortened, whole
from faultcast.core.text.i18n import _, marked, prose, series
from faultcast.report.text import shipping
from faultcast.report.text.blocks import Answer, TextTable
from faultcast.report.text.changes import since_last_run
from faultcast.report.text.wording import is_limited
from faultcast.settings.metric_catalogue import ALERTABLE

MOST_ACTIONS, TICKETS_SHOWN = 2, 6
ROWS = 11
"""The rows that the limits and the tickets share on page one."""
KINDS = {
    "new severe": marked("new and severe"),
    "oldest severe": marked("severe, still open"),
    "reopened": marked("reopened"),
    "regression": marked("regression"),
}


def today(result: Result) -> Answer | None:
    said = list(filter(None, (_new_severe(result), *what_to_do(result), _still_open(result))))
    said = said or list(filter(None, [since_last_run(result)]))
    room = min(max(ROWS - len(result.alerts), len(KINDS)), TICKETS_SHOWN)
    table = work_table(result.work, room) if result.work else None
    if not (said or table):
        return None
    return Answer(_("What needs someone today?"), "".join(said[:1]), prose(*said[1:]), table=table, key="today")


def _total(result: Result, kind: WorkKind) -> int:
    return sum(group.total for group in result.work.groups if group.kind == kind) if result.work else 0


def _new_severe(result: Result) -> str:
    if not (result.work and (new := _total(result, "new severe"))):
        return ""
    since = day(result.work.since)
    return counted("{n} new severe fault since {day}.", "{n} new severe faults since {day}.", new, day=since)


def _still_open(result: Result) -> str:
    segment = result.segments.severe
    severe = segment.open if segment and not is_limited(result, "open-faults:severe") else None
    reopened, regressions = _total(result, "reopened"), _total(result, "regression")
    counts = [
        _("{count} severe", count=whole(severe)) if severe else "",
        _("{count} reopened", count=whole(reopened)) if reopened else "",
        counted("{n} regression", "{n} regressions", regressions) if regressions else "",
    ]
    if any(counts):
        return _("Still open: {listed}.", listed=series(filter(None, counts)))
    return _("No open fault is marked as severe.") if severe == 0 and not result.is_doubtful else ""


def work_table(work: WorkList, room: int) -> TextTable | None:
    """List the first tickets of each kind, and as many more of each in turn as there is room for."""
    by_turn = sorted(
        (turn, place, ticket) for place, group in enumerate(work.groups) for turn, ticket in enumerate(group.tickets)
    )
    chosen = sorted((place, turn, ticket) for turn, place, ticket in by_turn[:room])
    whys = [_(KINDS[group.kind]) for group in work.groups]
    rows = [
        (ticket.id or _("(no id)"), whys[place], day(ticket.created), shortened(ticket.title or "", 75))
        for place, _turn, ticket in chosen
    ]
    width = 4 if any(title for *_cells, title in rows) else 3
    header, links = (_("Ticket"), _("Why"), _("Created"), _("Title")), [ticket.link for *_order, ticket in chosen]
    return TextTable(header[:width], [row[:width] for row in rows], words=width, links=links) if rows else None


def what_to_do(result: Result) -> list[str]:
    if result.is_doubtful:
        return [_("Have the source fixed before you act on these figures.")]
    is_unmet = result.assessment.ratings and result.verdict in ("fail", "inconclusive")
    to_accept = [_("Do not accept the product until every requirement passes.")] if is_unmet else []
    if result.run.kind == "evaluation":
        return to_accept
    firing = sorted((alert for alert in result.alerts if alert.state == "firing"), key=lambda alert: alert.is_predicted)
    actions = [action for alert in firing for action in _to_meet(alert, result)] + to_accept
    if (basis := result.escape_basis) and basis.wants_effort and basis.doubt:
        actions.insert(0, _("Supply the test hours."))
    if result.estimate and result.estimate.code and result.estimate.code.stale_weeks:
        actions.insert(0, _("Update the clone: it lacks the latest fixes."))
    if result.ship and not actions and any(limit.met is False for limit in result.ship.limits):
        actions.append(_("Plan for a limit that will probably be broken on {day}.", day=day(result.ship.day)))
    return list(dict.fromkeys(actions))[:MOST_ACTIONS]


def _to_meet(alert: Alert, result: Result) -> Iterator[str]:
    is_severe = ":severe" in alert.figure_key
    if alert.figure_key.endswith(":ship-date") and alert.metric == "open-faults":
        paces = result.ship.paces if result.ship else ()
        yield from (shipping.pace_sentence(pace) for pace in paces if pace.severe == is_severe)
    elif alert.metric == "open-faults" and (excess := math.ceil((alert.figure.median or 0) - (alert.limit or 0))) > 0:
        yield (
            counted("Fix {n} more severe fault.", "Fix {n} more severe faults.", excess)
            if is_severe
            else counted("Fix {n} more fault.", "Fix {n} more faults.", excess)
        )
    elif result.more_testing and alert.metric == result.more_testing.metric == "escaped-faults":
        yield _("Hold the release, and keep testing.")
    elif alert.metric in ALERTABLE and ALERTABLE[alert.metric].of_residual and result.estimate:
        # Only in one frozen program does each fault that is found leave one fewer in the figure.
        if result.estimate.development in (None, "frozen"):
            yield _("Hold the release, and keep testing.")
        elif result.estimate.code and result.estimate.development != "release":
            yield _("Merge less new code: testing barely lowers what remains.")
        else:
            yield _("Decide whether to accept what remains: testing will not lower the estimate.")
