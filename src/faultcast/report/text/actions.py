"""What a release manager should do next, and what the configured methods found."""

import math
from collections.abc import Iterator

from faultcast.analysis.limits.rules import Alert
from faultcast.analysis.result import Result
from faultcast.core.text.formatting import counted, day, when
from faultcast.core.text.i18n import _, prose
from faultcast.report.text import shipping, terms, wording
from faultcast.settings.metric_catalogue import CATALOGUE

MOST_ACTIONS = 3


def what_to_do(result: Result) -> list[str]:
    if result.is_doubtful:
        return [_("Have the source fixed before you act on these figures.")]
    rules = [alert for alert in result.alerts if not alert.about_source]
    actions = [action for alert in rules if alert.state == "firing" for action in _to_meet(alert, result)]
    if result.assessment.is_stated and result.verdict != "pass":
        actions.append(_("Do not accept the product until every requirement passes."))
    if any(alert.state == "undetermined" for alert in rules):
        actions.append(_("Do not take a limit that cannot be judged as met."))
    if result.ship and not actions and any(limit.met is False for limit in result.ship.limits):
        actions.append(
            _("A limit that holds today will probably be broken on {day}. Plan for that.", day=day(result.ship.day))
        )
    if not (actions or rules or result.assessment.is_stated or result.left_use):
        actions.append(_("Set a limit, so that a rise is told to someone."))
    return list(dict.fromkeys(actions))[:MOST_ACTIONS] or [_("No limit calls for action.")]


def _to_meet(alert: Alert, result: Result) -> Iterator[str]:
    is_severe = ":severe" in alert.figure_key
    pace = next((pace for pace in (result.ship.paces if result.ship else ()) if pace.severe == is_severe), None)
    if alert.metric != "open-faults":
        yield _("Hold the release, and go on testing and fixing.")
        parts = {
            name: part.forecast.median for name, part in result.segments.components.items() if part.forecast.median
        }
        if len(parts) > 1:
            yield _(
                "Look first at {component}, where most new faults are expected.",
                component=max(parts, key=parts.__getitem__)[:60],
            )
    elif alert.figure_key.endswith(":ship-date") and pace:
        yield shipping.pace_sentence(pace)
    elif (excess := math.ceil((alert.figure.median or 0) - (alert.limit or 0))) > 0:
        yield (
            counted("Close {n} more severe fault.", "Close {n} more severe faults.", excess)
            if is_severe
            else counted("Close {n} more fault.", "Close {n} more faults.", excess)
        )


def method_findings(result: Result) -> Iterator[str]:
    """Give the main figure of each of the papers' methods."""
    for name, metric in result.metrics.items():
        if name in CATALOGUE and CATALOGUE[name].method and metric.value is not None:
            figure = wording.metric_figure(metric, wording.bounds_on(result, name), terms.unit(metric.unit))
            yield _("{title}: {text}", title=terms.title(metric.title), text=figure)
    for option in (result.methods.cost or ())[:1]:
        decision = _("Release now.") if option.decision == "release now" else _("No optimum.")
        if option.decision == "keep testing" and option.release_time is not None:
            decision = _("Keep testing until {when}.", when=when(result.clock, option.release_time))
        if not wording.is_supported(result):
            decision = prose(decision, _("The data supports no estimate of the faults that remain, so it is doubtful."))
        yield _("By cost alone, and {model}: {decision}", model=terms.title(option.title), decision=decision)
