"""The stages' outcomes joined into the one result."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from faultcast.analysis.comparison import compare, quarters
from faultcast.analysis.limits.judge import Judgement
from faultcast.analysis.limits.moves import changed_settings, moves, snapshot_of
from faultcast.analysis.limits.rules import status_of
from faultcast.analysis.metrics import Metric
from faultcast.analysis.result import Identity, PlanningResults, Result, Run, Timeline
from faultcast.analysis.work_list import work_list
from faultcast.core.failure_data import FailureData, landmarks
from faultcast.core.text.causes import Cause, because, first_few
from faultcast.core.values import Range, Series
from faultcast.forecast.estimate import Origins
from faultcast.forecast.method import Forecasts
from faultcast.forecast.projection.build import Projection, ship_warnings
from faultcast.forecast.projection.segments import Segments
from faultcast.inputs.cases.case import Case
from faultcast.models import Fit
from faultcast.models.comparison import ModelRow, Outlook
from faultcast.models.trend import Trend
from faultcast.settings.base import Block
from faultcast.settings.source import Reference
from faultcast.version import __version__

LEAST_IMPORT = 10


@dataclass(frozen=True, eq=False)
class Fitted:
    fits: dict[str, Fit]
    table: dict[str, ModelRow]
    outlook: Outlook | None
    methods: dict[str, Any]
    """The outcome of each of the papers' methods that the product configures."""


def assemble(
    case: Case,
    trend: Trend | None,
    fitted: Fitted,
    forecasts: Forecasts | None,
    metrics: dict[str, Metric],
    judged: Judgement,
) -> Result:
    product, observation, context, alerts = case.product, case.observation, case.context, judged.alerts
    faults, ahead = (forecasts.faults, forecasts.ahead) if forecasts else (None, None)
    escapes = ahead.escapes if ahead and not isinstance(ahead.escapes, Cause) else None
    history = observation.history if observation else None
    warnings = tuple(_warnings(case, ahead, fitted.methods))
    snapshot = snapshot_of(case, trend, faults, alerts, metrics)
    why = moves(case, snapshot, metrics) if snapshot else {}
    line_backlog = ahead.whole.range("open-faults", ahead.whole.horizon) if ahead else Range()
    return Result(
        product=Identity.model_validate(dict(product) | {"size_kloc": case.size_kloc, "lines": case.lines}),
        run=Run(
            **context.model_dump(exclude={"earlier_runs", "source_records", "dormant_after_weeks", "settings"}),
            report_id=product.evaluation.report_id or _report_id(case),
            faultcast_version=__version__,
            method=case.method,
        ),
        status=status_of(alerts),
        residual=faults.residual if faults else Range(),
        residual_new=ahead.whole.range("new-residual-faults") if ahead else Range(),
        origins=forecasts.origins if forecasts else Origins(),
        repository=observation.repository if observation else None,
        forecast=faults.window if faults else Range(),
        estimate=faults.estimate if faults else None,
        releases=forecasts.releases if forecasts else (),
        escapes=escapes.range() if escapes else Range(),
        escape_basis=escapes.facts if escapes else None,
        more_testing=ahead.more_testing if ahead else None,
        comparison=compare(history, faults.new_by_line) if faults and history else None,
        quarters=quarters(observation) if observation else (),
        line_backlog=line_backlog,
        backlog=(ahead and ahead.own_backlog) or line_backlog,
        glide=ahead.burndown if ahead else None,
        segments=ahead.segments if ahead else Segments(),
        ship=judged.ship,
        test_plan=ahead.test_plan if ahead else None,
        missing=ahead.missing if ahead else (),
        alerts=alerts,
        work=work_list(case),
        left_use=judged.left_use,
        warnings=tuple(cause.english for cause in warnings),
        warning_causes=warnings,
        data=observation.tally if observation else None,
        timeline=_timeline(observation.faults, forecasts) if observation and forecasts else None,
        trend=trend,
        fits=fitted.table,
        outlook=fitted.outlook,
        backtest=forecasts.backtest if forecasts else None,
        metrics=metrics,
        assessment=judged.assessment,
        evaluation=product.evaluation,
        methods=PlanningResults(**fitted.methods),
        snapshot=snapshot,
        changes=case.changes.groups if case.changes else None,
        measured_from=product.measurements.since,
        measured_to=product.measurements.until,
        test_files=case.test_files,
        method_inputs={
            key: _inputs(block) for key in fitted.methods if isinstance(block := getattr(product, key), Block)
        },
        moves=why,
        moved={key: cause.english for key, cause in why.items()},
        changed_settings=changed_settings(case),
        earlier_runs=context.earlier_runs,
    )


def _inputs(block: Block) -> dict[str, Any]:
    given = block.model_dump(mode="json", exclude_none=True)
    others = {key: other.label for key, other in block if isinstance(other, Reference)}
    return {key: value for key, value in (given | others).items() if value != []}


def _report_id(case: Case) -> str:
    """Derive the report's id from the inputs alone, so that the same inputs give the same report."""
    digest = hashlib.sha256((case.product.model_dump_json() + case.context.model_dump_json()).encode())
    own = [case.observation.faults] if case.observation else []
    for data in own + [other.data for other in case.related.values()]:
        times = landmarks(data, 10_000)
        digest.update(np.array([times, data.found_by(times)], "<f8").tobytes())
    digest.update(case.observation.tally.model_dump_json().encode() if case.observation else b"")
    digest.update("".join(file.sha256 for file in case.test_files).encode())
    digest.update(case.lines.model_dump_json().encode() if case.lines else b"")
    return f"FC-{case.context.issued:%Y%m%d}-{digest.hexdigest()[:8].upper()}"


def _warnings(case: Case, ahead: Projection | None, methods: dict[str, Any]) -> Iterator[Cause]:
    yield from case.reading_warnings
    yield from (because("as-written", text=text) if isinstance(text, str) else text for text in case.warnings)
    yield from (*ahead.faults.warnings, *ship_warnings(case, ahead)) if ahead else ()
    yield from (
        because("method-left-out", method=key, why=because(f"{key}-absent")) for key in methods if methods[key] is None
    )
    for group in case.changes.groups if case.changes else ():
        if group.kind == "added" and group.count >= LEAST_IMPORT:
            yield because("import", count=group.count, listed=first_few([record.id for record in group.records]))
    measured, seen = case.product.measurements, case.observation
    if seen and seen.tally.observed_until and measured.operating_hours and not (measured.since or measured.until):
        yield because("no-period")
    if methods.get("borrow") and methods["borrow"].contradicted:
        yield because("rate-contradicted")
    if methods.get("riac_217plus") and not methods["riac_217plus"].defaults_confirmed:
        yield because("defaults-unconfirmed")


def _timeline(data: FailureData, forecasts: Forecasts) -> Timeline:
    times, periods = np.append(0, landmarks(data, 150)), data.grouped(min(60, max(data.found // 2, 30)))
    return Timeline(
        unit=data.clock.unit,
        origin=data.clock.origin,
        end=data.end,
        cumulative=Series.of(times, data.found_by(times)),
        rate=Series.of(periods.ends, periods.counts / periods.widths),
        lanes=forecasts.lanes,
    )
