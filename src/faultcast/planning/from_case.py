"""Each method as a step of the pipeline, by the key of its block. A step gives None where it has nothing to go on."""

from collections import Counter
from collections.abc import Callable, Mapping
from datetime import datetime, time

from faultcast.core.errors import InputError, suggest
from faultcast.core.failure_data import FailureData, unit_ratio
from faultcast.forecast.versions import method_of
from faultcast.inputs.cases.case import Case
from faultcast.inputs.counting import rules
from faultcast.models import Fit, fit
from faultcast.models.comparison import featured_fit, ranked
from faultcast.planning.borrowed_rate import BorrowedRate, borrowed_rate, detection_rate
from faultcast.planning.cost import ReleaseCost, release_cost
from faultcast.planning.failure_rate import BayesianRate, failure_rate
from faultcast.planning.field import FieldComparison, compare_with_field, split_at_release
from faultcast.planning.fixes import FoundAndFixed, found_and_fixed
from faultcast.planning.phases import PhaseModel, phase_model
from faultcast.planning.riac import Prediction217Plus, predict_217plus
from faultcast.settings.methods import FailureRate, Subdomain

Fits = Mapping[str, Fit]
MOST_COMPONENTS = 12


def _borrow(case: Case, _: Fits) -> BorrowedRate | None:
    settings, lender = case.product.borrow, case.related.get("borrow.source")
    assert settings is not None and case.observation is not None
    data, unit = case.observation.faults, case.observation.faults.clock.unit
    if settings.b:
        b, origin = settings.b / unit_ratio(settings.time_unit or unit, unit, "borrow.b"), "the configuration"
    elif lender:
        b, origin = detection_rate(lender.data.in_unit(unit, lender.label), lender.label), lender.label
    else:
        return None
    return borrowed_rate(data, b, level=settings.level, horizon=case.product.horizon, origin=origin)


def _phases(case: Case, fits: Fits) -> PhaseModel:
    product = case.product
    assert product.phases is not None and case.size_kloc is not None
    name = product.model or next((name for name in ranked(fits) if fits[name].total), "")
    title, total = (fits[name].model.title, fits[name].total) if name in fits else (None, None)
    if total is None and product.borrow and (borrowed := _borrow(case, fits)):
        title, total = "Goel-Okumoto with the borrowed rate", borrowed.total
    return phase_model(product.phases, case.size_kloc, growth_model=title, growth_total=total)


def _riac(case: Case, _: Fits) -> Prediction217Plus | None:
    settings = case.product.riac_217plus
    return predict_217plus(settings, case.size_kloc) if settings else None


def _field(case: Case, fits: Fits) -> FieldComparison | None:
    product, test = case.product, case.observation.faults if case.observation else None
    assert product.field is not None
    field: FailureData | None = case.related["field.source"].data if "field.source" in case.related else None
    if test and not product.field.source:
        day = product.field.release_date
        release = test.clock.time(datetime.combine(day, time())) if day else product.field.release_time
        if release is None:
            raise InputError("field.release_date: the data has no dates. Give release_time, or set source.start.")
        test, field = split_at_release(test, release)
    if field is None:
        return None
    riac = _riac(case, fits)
    return compare_with_field(test, field, riac, product.model, product.schneidewind, method_of(case))


def _cost(case: Case, fits: Fits) -> tuple[ReleaseCost, ...] | None:
    settings = case.product.cost
    assert settings is not None and case.observation is not None
    chosen = [fit(case.observation.faults, "lomax", fixed={"k": shape}) for shape in settings.lomax_shapes]
    if settings.model or not chosen:
        chosen.insert(0, featured_fit(fits, settings.model or case.product.model) or fits["goel-okumoto"])
    return tuple(release_cost(found, settings) for found in chosen)


def _failure_rate(case: Case, _: Fits) -> BayesianRate | None:
    settings, prior = case.product.failure_rate, case.related.get("failure_rate.prior")
    assert settings is not None
    if settings.prior and not prior:
        return None
    data = case.observation.failures if case.observation else None
    earlier = (prior.data.in_unit(data.clock.unit, prior.label) if data else prior.data) if prior else None
    return failure_rate(_by_component(settings, case) if settings.from_components else settings, data, earlier=earlier)


def _by_component(settings: FailureRate, case: Case) -> FailureRate:
    ledger, others = (case.observation.ledger, case.observation.other_versions) if case.observation else (None, None)
    known = sorted({*(() if ledger is None else ledger["component"]), *(others.components if others else ())} - {""})
    if ledger is None or not known:
        raise InputError("failure_rate.from_components: the source names no components. List the subdomains instead.")
    counted = ledger["component"][ledger["class"].isin((rules.FAULT, rules.DUPLICATE))].tolist()
    counts = Counter(counted)
    parts = list(settings.subdomain)
    if not parts:
        busiest = sorted(known, key=lambda name: -counts[name])[:MOST_COMPONENTS]
        has_rest = "other" not in busiest and sum(counts[name] for name in busiest) < len(counted)
        names = [*busiest, "other"] if has_rest else busiest
        parts = [Subdomain.model_construct(name=name, share=1 / len(names)) for name in names]
    for part in parts:
        if part.name not in (*known, "other"):
            raise InputError(
                f"failure_rate.subdomain: no record has the component '{part.name}'. {suggest(part.name, known)}"
            )
    counts["other"] = len(counted) - sum(counts[part.name] for part in parts if part.name != "other")
    if counts["other"] and all(part.name != "other" for part in parts):
        raise InputError(
            f"failure_rate.subdomain: {counts['other']} failures lie in other components. Add one named 'other'."
        )
    filled = tuple(part.model_copy(update={"failures": counts[part.name]}) for part in parts)
    return settings.model_copy(update={"subdomain": filled})


def _fixes(case: Case, _: Fits) -> FoundAndFixed | None:
    return found_and_fixed(case.observation) if case.observation else None


STEPS: dict[str, Callable[[Case, Fits], object]] = {
    "borrow": _borrow,
    "phases": _phases,
    "riac_217plus": _riac,
    "field": _field,
    "cost": _cost,
    "failure_rate": _failure_rate,
    "fixes": _fixes,
}
