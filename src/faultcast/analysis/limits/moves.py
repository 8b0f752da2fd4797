"""Why a figure is not what it was on the last run."""

import math
from collections.abc import Iterator, Mapping, Sequence
from datetime import timedelta

from faultcast.analysis.limits.account import account, code_figures, merged
from faultcast.analysis.limits.good_news import changed_settings as changed_settings
from faultcast.analysis.limits.good_news import excuse, is_counted, standings
from faultcast.analysis.limits.rules import Alert
from faultcast.analysis.limits.source_health import for_snapshot
from faultcast.analysis.metrics import Metric
from faultcast.core.failure_data import unit_ratio
from faultcast.core.text.causes import Cause, because
from faultcast.core.text.formatting import two_figures
from faultcast.forecast.estimate import Forecast
from faultcast.inputs.cases.case import Case
from faultcast.inputs.cases.earlier_runs import Snapshot
from faultcast.models.trend import Trend
from faultcast.settings.evaluation import Scoped
from faultcast.settings.metric_catalogue import ALERTABLE

# A smaller share of change in what a forecast follows from is not worth a word.
NOTICEABLE = 0.02
INPUTS = ("pace", "hiding", "size")


def watched(case: Case) -> dict[str, Scoped]:
    limited = [rule for rule in case.product.alert if rule.above is not None]
    return {each.figure: each for each in (Scoped(metric="residual-faults"), Scoped(metric="open-faults"), *limited)}


def figures_of(case: Case, forecast: Forecast, metrics: Mapping[str, Metric]) -> dict[str, float]:
    """Give the figures that the next run will compare with its own."""
    supported = (
        key for key, each in watched(case).items() if forecast.decisive or not ALERTABLE[each.metric].of_residual
    )
    figures = {key: metrics[key].value for key in supported} | {"size": case.size_kloc}
    if of_code := code_figures(case, forecast):
        figures |= of_code
    elif forecast.estimate.in_code and (latent := forecast.estimate.latent):
        figures |= {"pace": latent.pace, "hiding": latent.weeks}
    figures["rate"] = forecast.estimate.intensity.median
    return {key: value for key, value in figures.items() if value is not None}


def moves(case: Case, now: Snapshot, metrics: Mapping[str, Metric]) -> dict[str, Cause]:
    if not (runs := case.context.earlier_runs):
        return {}
    last, found = runs[-1], {}
    for key, wanted in watched(case).items():
        before, after = last.figures.get(key), now.figures.get(key)
        if before is None or after is None:
            continue
        if (
            key == "residual-faults"
            and case.context.tracked  # A night that is worked out again has no time to account for.
            and not (changed_settings(case) or case.context.is_upgrade)
            and (told := account(case, now, key, metrics[key].title))
        ):
            found[key] = told
            continue
        if not is_counted(wanted):  # An estimate is shown to two figures everywhere.
            before, after = (two_figures(figure) for figure in (before, after))
        if after != before:
            why = tuple(_reasons(case, wanted, last, now, fell=after < before)) or (because("moved-by-time"),)
            found[key] = because("moved", title=metrics[key].title, before=before, after=after, why=why)
    return found


def _reasons(case: Case, wanted: Scoped, last: Snapshot, now: Snapshot, *, fell: bool) -> Iterator[Cause]:
    if changed := changed_settings(case, of_counts=is_counted(wanted)):
        yield because("moved-by-settings", listed=", ".join(changed))
        return
    if case.context.is_upgrade:
        yield from (because("were-new", count=group.count) for group in (case.changes.groups if case.changes else ()))
        yield because("moved-by-upgrade")
        return
    metric = ALERTABLE[wanted.metric]
    if case.changes:
        counts = (["open"] if metric.adds_open_faults else []) + (["faults"] if metric.predicted else [])
        counts = counts or ["open" if "open" in wanted.metric else "faults"]
        counts = [f"severe {name}".removesuffix(" faults") if wanted.severe else name for name in counts]
        effects = {group.kind: max(abs(group.effect[name]) for name in counts) for group in case.changes.groups}
        # The changes are those of a version's own tickets, and the rest of its line's may have been fixed.
        is_own = last.open_faults == last.figures.get("open-faults")
        if fell and metric.adds_open_faults and is_own and not effects.get("fixed"):
            yield because("none-fixed")
        yield from (because(f"were-{kind}", count=size) for kind, size in effects.items() if size)
    elif added := now.faults - last.faults:
        yield because("were-new" if added > 0 else "were-gone", count=abs(added))
    if "recent_faults" in metric.inputs and fell:
        yield because("moved-out-of-window")
    if "days_longest_open" in metric.inputs and not fell:
        yield because("moved-by-age")
    if is_counted(wanted):
        return
    if metric.predicted == "unfound_in_new_code" and now.figures.get("new since", 0) > last.figures.get(
        "new since", math.inf
    ):
        yield because("moved-by-branching")
    if metric.of_residual and now.figures.get("lines written", 0) > last.figures.get("lines written", math.inf) + 1:
        yield merged(case, now)
    elif (
        metric.of_residual and not case.context.tracked and now.figures.get("exposure") != last.figures.get("exposure")
    ):
        yield because("history-changed")
    for name in INPUTS:
        before, after = last.figures.get(name), now.figures.get(name)
        is_used = metric.is_per_kloc if name == "size" else metric.of_residual
        if is_used and before and after and abs(after / before - 1) > NOTICEABLE:
            yield because(f"moved-by-{name}", before=before, after=after)
    clock = case.observation.faults.clock if case.observation else None
    if clock and clock.origin and last.observed_until and now.observed_until and "rate" in last.figures:
        days = (now.observed_until - last.observed_until) / timedelta(days=1)
        expected = last.figures["rate"] * days * unit_ratio("day", clock.unit, "The time")
        if days >= 0.5:
            yield because("moved-by-days", days=round(days), expected=expected)


def snapshot_of(
    case: Case, trend: Trend | None, forecast: Forecast | None, alerts: Sequence[Alert], metrics: dict[str, Metric]
) -> Snapshot | None:
    if not (case.observation and trend and forecast):
        return None
    return Snapshot(
        **case.observation.tally.model_dump(include={"observed_until", "records", "failures", "faults", "open_faults"}),
        issued=case.context.issued,
        **for_snapshot(case, case.observation, alerts),
        residual=forecast.residual,
        basis=forecast.estimate.basis,
        trend=trend.verdict,
        method=case.method,
        settings=case.context.settings,
        figures=figures_of(case, forecast, metrics),
        states={alert.key: alert.state for alert in alerts},
        release=case.context.release,
        limits=dict(standings(case, trend, metrics, alerts, forecast.estimate)),
        excuses={
            each.key: why for each in alerts if (why := excuse(case, each, is_unused=forecast.estimate.is_unused))
        },
    )
