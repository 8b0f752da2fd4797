"""Whether a limit that looks met counts as met, and whether that is a recovery. Good news needs an event.

Before a limit goes from unmet to met, some of its earlier nights are worked out again from tonight's inputs. What they
have fallen by is a change to the past. If the limit would be broken without that fall, it is held.
"""

import hashlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from statistics import NormalDist

from faultcast.analysis.limits.rules import Alert
from faultcast.analysis.limits.small_losses import small_loss
from faultcast.analysis.limits.source_health import RECORD_COUNT, counted_as
from faultcast.analysis.metrics import Metric
from faultcast.core.text.causes import Cause, because
from faultcast.core.values import TAILS
from faultcast.forecast.estimate import Estimate
from faultcast.inputs.cases.case import Case
from faultcast.inputs.cases.earlier_runs import Excuse, Restatement, Snapshot, Standing
from faultcast.models.trend import Trend
from faultcast.settings.digests import OF_COUNTS
from faultcast.settings.evaluation import Measurements, Requirement, Scoped
from faultcast.settings.metric_catalogue import ALERTABLE, CATALOGUE
from faultcast.settings.product import Product, Rule

Limit = Rule | Requirement
ORDINARY_SHARE = 0.1
# The kinds of gap that can lower each input of a formula. Any other input goes with the open faults or the arrivals.
LOWERED_BY = {
    "predicted_faults": {"residual"},
    "predicted_failures": {"residual"},
    "unfound_in_new_code": {"residual"},
    "escapes_in_horizon": {"escapes"},
    "faults_fixed": {"open"},
    "failures_resolved": {"open"},
    "size_kloc": set(),
}


def limits_of(product: Product) -> dict[str, Limit]:
    """List by key the limits that follow from the source. Nobody can restate what a user measured."""
    stated = {
        f"{wanted.figure}:requirement:{wanted.limit:g}": wanted
        for wanted in product.requirement
        if not CATALOGUE[wanted.metric].method and Measurements.model_fields.keys().isdisjoint(_inputs(wanted))
    }
    return {**{rule.key: rule for rule in product.alert}, **stated}


def doubt_about(
    case: Case,
    wanted: Scoped,
    trend: Trend | None,
    metrics: Mapping[str, Metric],
    health: Sequence[Alert],
    dilution: float,
    *,
    is_turned: bool,
) -> Cause | None:
    """Say why a limit is not shown as met, however low its figure. It `is_turned` if unknown words could break it."""
    if any(alert.state != "ok" for alert in health):
        return because("untrusted")
    if doubt := _gap(case, wanted) or (because("unknown-words") if is_turned else _new_settings(case, wanted)):
        return doubt
    is_diluted = isinstance(wanted, Requirement) and dilution > 1 and "size_kloc" in _inputs(wanted)
    if is_diluted and (metrics[wanted.figure].upper or 0) * dilution > _bound(wanted):
        return because("met-by-growth")
    limits = limits_of(case.product)
    # With no requirement stated, the alert limits stand in for them, and are held with them.
    alike = (key for key, own in limits.items() if (own.figure, _bound(own)) == (wanted.figure, _bound(wanted)))
    key = max(alike, key=lambda key: limits[key] == wanted, default=None)
    held = _held(case, key, limits[key], trend, metrics) if key else None
    return held or (small_loss(case, wanted, metrics) if isinstance(wanted, Rule) else None)


def standings(
    case: Case, trend: Trend, metrics: Mapping[str, Metric], alerts: Sequence[Alert], estimate: Estimate
) -> Iterator[tuple[str, Standing]]:
    """Note how each limit stands, for later nights to compare with."""
    states, settings = {alert.key: alert.state for alert in alerts}, case.context.settings
    is_whole = states.get(RECORD_COUNT) != "firing" and not (case.observation and case.observation.tally.incomplete)
    for key, wanted in limits_of(case.product).items():
        if isinstance(wanted, Rule) and key not in states:  # Its release has left use.
            continue
        level, is_sound = _level(wanted, trend, metrics), is_whole and not _gap(case, wanted)
        # What stands in for a stale clone's changes is no fact, so fetching it changes no past.
        is_assumed = bool(estimate.code and estimate.code.stale_weeks) and not is_counted(wanted)
        is_held = bool(_held(case, key, wanted, trend, metrics))
        deciding = sorted(item for item in settings.items() if not is_counted(wanted) or item[0].startswith(OF_COUNTS))
        again = (each.again for each in case.context.restated if each.key == key and case.context.is_upgrade)
        yield (
            key,
            Standing(
                level=level,
                is_met=states[key] == "ok" if key in states else _is_within(wanted, level) and is_sound and not is_held,
                is_held=is_held,
                is_sound=is_sound and not is_assumed,
                judged_by=hashlib.sha256(ascii((case.context.release, deciding)).encode()).hexdigest()[:8],
                was_broken=any(old is not None and not _is_within(wanted, old) for old in again),
            ),
        )


def improved(last: Snapshot, tonight: Snapshot) -> list[str]:
    """List the limits that are met tonight and were not on the last run. Only these need the past restated."""
    unmet = {key for key, standing in last.limits.items() if not standing.is_met}
    return [key for key, standing in tonight.limits.items() if standing.is_met and key in unmet]


def witnesses(key: str, judged_by: str, latest_first: Iterable[tuple[str, Snapshot]]) -> list[tuple[str, Standing]]:
    """List, oldest first, the sound and comparable runs since a limit was last met or its data was accepted."""
    found = []
    for name, run in latest_first:
        if (standing := run.limits.get(key)) is None:
            break
        if standing.judged_by == judged_by and (standing.is_sound or run.accepted):
            found.append((name, standing))
        if standing.is_met or run.accepted:
            break
    return found[::-1]


def restatements(
    case: Case, keys: Sequence[str], then: Snapshot, again: Snapshot | None, moves: Mapping[str, Cause]
) -> Iterator[Restatement]:
    """Set an earlier night beside the same night worked out `again`, whose `moves` say how the two differ."""
    day, sizes = str(then.issued), {"before": then.figures.get("size"), "after": case.size_kloc}
    for key in keys:
        wanted = limits_of(case.product)[key]
        stored, level = (run.limits[key].level if run and key in run.limits else None for run in (then, again))
        if again and not case.context.is_upgrade:
            if stored is None and (again.faults > then.faults or {*again.fields} > {*then.fields}):
                continue  # A figure where there was none is no loss, if the source has since been filled in.
            was_in_doubt = then.states.get(key) == "undetermined" and not then.limits[key].is_held
            if was_in_doubt and again.states.get(key) == "ok" and (again.reported or 0) < (then.reported or 0):
                stored = None  # The records that left it in doubt are gone.
        if again is None or level is None:
            cause = because("past-lost", day=day)
        elif "size_kloc" in _inputs(wanted) and again.residual == then.residual and len({*sizes.values()}) > 1:
            cause = because("met-by-size", day=day, **sizes)
        else:
            cause = because(
                "past-restated" if wanted.figure in moves else "past-changed", day=day, moved=moves.get(wanted.figure)
            )
        yield Restatement(key=key, stored=stored, again=level, cause=cause)


def excuse(case: Case, alert: Alert, *, is_unused: bool) -> Excuse | None:
    """Name what else happened tonight that could turn a rule, though no fault was found or fixed."""
    if not case.context.earlier_runs:
        return None
    last, rule = case.context.earlier_runs[-1], limits_of(case.product).get(alert.key)
    is_forecast = rule is not None and not is_counted(rule)
    if changed_settings(case, of_counts=not is_forecast):
        return "settings"
    if last.accepted and (rule or alert.key == RECORD_COUNT):
        return "accepted"
    if is_forecast and last.made_by != case.method:
        return "method"
    if case.context.is_upgrade:
        return "upgrade"
    return "left-use" if alert.is_predicted and is_unused else None


def is_met_by_new_settings(alert: Alert) -> bool:
    return bool(alert.cause and alert.cause.name == "settings-changed")


def changed_settings(case: Case, *, of_counts: bool = False) -> tuple[str, ...]:
    """Name the settings that differ from the last run's. A release before 0.3 noted only a digest of some."""
    if not (runs := case.context.earlier_runs) or not (now := case.context.settings):
        return ()
    if not (last := runs[-1].settings):
        return ("source, counting, filter",) if runs[-1].counted_as != counted_as(case.product) else ()
    changed = sorted(key for key in last.keys() | now.keys() if last.get(key) != now.get(key))
    return tuple(key for key in changed if not of_counts or key.startswith(OF_COUNTS))


def is_counted(wanted: Scoped) -> bool:
    return wanted.metric in ALERTABLE and not (ALERTABLE[wanted.metric].predicted or wanted.on_ship_date)


def _gap(case: Case, wanted: Scoped) -> Cause | None:
    inputs = (name for name in _inputs(wanted) if name not in Measurements.model_fields)
    kinds = {kind for name in inputs for kind in LOWERED_BY.get(name, {"open" if "open" in name else "arrivals"})}
    kinds |= {"arrivals"} if wanted.on_ship_date else set()
    gaps = case.observation.tally.gaps if case.observation else ()
    return next((gap.cause for gap in gaps if not kinds.isdisjoint(gap.affects)), None)


def _new_settings(case: Case, wanted: Scoped) -> Cause | None:
    """Doubt for one run a limit that was not met before a setting changed."""
    before = case.context.last_states
    stood = any(key.partition(">")[0] == wanted.figure and state != "ok" for key, state in before.items())
    changed = changed_settings(case, of_counts=is_counted(wanted)) if stood else ()
    return because("settings-changed", listed=", ".join(changed)) if changed else None


def _held(case: Case, key: str, wanted: Limit, trend: Trend | None, metrics: Mapping[str, Metric]) -> Cause | None:
    """Find an earlier night whose fall is all that keeps tonight's figure within the limit."""
    nights = [night for night in case.context.restated if night.key == key]
    if not nights or case.context.is_upgrade or (level := _level(wanted, trend, metrics)) is None:
        return None
    is_estimate = wanted.figure in metrics and metrics[wanted.figure].status == "estimated"

    def is_decisive(night: Restatement) -> bool:
        if night.stored is None:
            return _is_within(wanted, night.again)
        if night.again is None:
            return True
        # An estimate may have been far higher then, so the little that triage moves it is taken as a share.
        is_share = is_estimate and night.again > (1 - ORDINARY_SHARE) * night.stored > 0
        without = level * night.stored / night.again if is_share else level + night.stored - night.again
        return night.again < night.stored and not _is_within(wanted, without)

    return next((night.cause for night in reversed(nights) if is_decisive(night)), None)


def _level(wanted: Limit, trend: Trend | None, metrics: Mapping[str, Metric]) -> float | None:
    """Give the number that is set against the limit, signed so that more is worse."""
    if wanted.figure not in metrics:
        test = trend and (trend.recent if trend.recent and trend.recent.failures else trend)
        return test.adjusted - test.critical if test and test.adjusted is not None and test.critical else None
    metric = metrics[wanted.figure]
    sign, ends = (1, (metric.lower, metric.upper)) if metric.better == "lower" else (-1, (metric.upper, metric.lower))
    # A requirement goes by the worse end of its range, and a rule by the point that its chance names.
    quantile = NormalDist().inv_cdf
    way = quantile(1 - wanted.chance) / quantile(TAILS[-1]) if isinstance(wanted, Rule) else 1
    end = ends[way > 0] if way and metric.status == "estimated" else metric.value
    return None if metric.value is None or end is None else sign * (metric.value + abs(way) * (end - metric.value))


def _is_within(wanted: Limit, level: float | None) -> bool:
    is_floor = wanted.metric in CATALOGUE and CATALOGUE[wanted.metric].better == "higher"
    return level is not None and level <= (-_bound(wanted) if is_floor else _bound(wanted)) + 1e-12


def _bound(wanted: Scoped) -> float:
    return wanted.limit if isinstance(wanted, Requirement) else (wanted.above or 0) if isinstance(wanted, Rule) else 0


def _inputs(wanted: Scoped) -> tuple[str, ...]:
    return CATALOGUE[wanted.metric].inputs if wanted.metric in CATALOGUE else ("faults_found",)
