"""What needs someone today: the work list, and only such advice as would move the figure beside it."""

import math
from collections.abc import Iterator

from faultcast.analysis.limits.rules import Alert
from faultcast.analysis.result import Result
from faultcast.core.text.formatting import counted, day
from faultcast.core.text.i18n import _, prose
from faultcast.report.text import shipping
from faultcast.report.text.blocks import Answer
from faultcast.report.text.changes import since_last_run
from faultcast.settings.metric_catalogue import ALERTABLE

MOST_ACTIONS = 3


def today(result: Result) -> Answer | None:
    said = list(filter(None, (*what_to_do(result), since_last_run(result))))
    return Answer(_("What needs someone today?"), said[0], prose(*said[1:]), key="today") if said else None


def what_to_do(result: Result) -> list[str]:
    if result.is_doubtful:
        return [_("Have the source fixed before you act on these figures.")]
    if result.run.kind == "evaluation":
        return list(_to_accept(result))
    firing = (alert for alert in result.alerts if alert.state == "firing")
    actions = [*(action for alert in firing for action in _to_meet(alert, result)), *_to_accept(result)]
    if result.ship and not actions and any(limit.met is False for limit in result.ship.limits):
        actions.append(_("Plan for a limit that will probably be broken on {day}.", day=day(result.ship.day)))
    return list(dict.fromkeys(actions))[:MOST_ACTIONS]


def _to_accept(result: Result) -> Iterator[str]:
    if result.assessment.ratings and result.verdict in ("fail", "inconclusive"):
        yield _("Do not accept the product until every requirement passes.")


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
    elif alert.metric in ALERTABLE and ALERTABLE[alert.metric].of_residual and result.estimate:
        # Only in one frozen program does each fault that is found leave one fewer in the figure.
        if result.estimate.development in (None, "frozen"):
            yield _("Hold the release, and keep testing.")
        else:
            yield _("Decide whether to accept the faults that remain: more testing will not lower this figure.")
