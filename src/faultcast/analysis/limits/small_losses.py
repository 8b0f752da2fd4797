"""How releases 0.2 and 0.3 kept a small loss from ending an alert. It is frozen, since their runs must verify.

It also guards an alert that has stood since one of them, whose nights a later release cannot restate.
"""

from collections.abc import Mapping
from itertools import takewhile

from faultcast.analysis.limits.source_health import counts_of, held_to, missing
from faultcast.analysis.metrics import Metric
from faultcast.core.text.causes import Cause, because, first_few
from faultcast.forecast.versions import method_of
from faultcast.inputs.cases.case import Case
from faultcast.settings.product import Rule


def small_loss(case: Case, rule: Rule, metrics: Mapping[str, Metric]) -> Cause | None:
    """Name a loss too small for an alert, which may be all that puts a figure under its limit."""
    runs = case.context.earlier_runs
    standing = takewhile(lambda run: run.states.get(rule.key, "ok") != "ok", reversed(runs))
    if all(run.release for run in standing) or not (case.observation and method_of(case).losses.doubts_small_losses):
        return None
    room = 0 if rule.above is None else rule.above - (metrics[rule.figure].value or 0)
    blanked = case.changes.blanked if case.changes else ()
    if blanked and (len(blanked) > room or not set(blanked) <= set(runs[-1].blanked)):
        return because("cells-blanked", count=len(blanked), listed=first_few(blanked))
    held, now = held_to(case, case.observation), counts_of(case.observation)
    lost = missing(held, now) - held.tolerated
    # A record that is only moved to another version is no loss of data, unless it decides the matter.
    return because("fewer-records", lost=lost) if lost > 0 and (now.records < held.records or lost > room) else None
