"""Every metric as one declaration. A formula is printed and computed from the same text, so the two cannot differ."""

import ast
import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Literal

OPERATORS: dict[type, Callable[[float, float], float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
}


PREDICTED = (
    "predicted_faults",
    "unfound_in_new_code",
    "faults_in_horizon",
    "present_failure_rate",
    "escapes_in_horizon",
)
# A formula that has one of these inputs can be worked out for the severe faults alone.
COUNTED = (
    "faults_found",
    "failures_found",
    "faults_open",
    "faults_fixed",
    "days_longest_open",
    "recent_faults",
    *PREDICTED[1:],
)


@dataclass(frozen=True)
class Definition:
    standard: str
    name: str
    title: str
    formula: str
    better: Literal["lower", "higher"]
    unit: str = ""
    confirmed: bool = True
    """Whether a source that was consulted gives this formula. If not, the report says so."""
    alertable: bool = False
    """Whether an alert rule can be set on the metric, today or on a coming day. The limit is judged on its formula."""
    method: str | None = None
    """The key of the papers' method that gives the metric, where the product configures it."""

    @cached_property
    def _tree(self) -> ast.expr:
        return ast.parse(self.formula, mode="eval").body

    @cached_property
    def inputs(self) -> tuple[str, ...]:
        names = [node for node in ast.walk(self._tree) if isinstance(node, ast.Name) and node.id != "abs"]
        return tuple(dict.fromkeys(node.id for node in sorted(names, key=lambda node: node.col_offset)))

    @property
    def counts_records(self) -> bool:
        return not set(self.inputs).isdisjoint(COUNTED) and "breakdowns" not in self.inputs

    @property
    def predicted(self) -> str | None:
        """Name the formula's one input that a forecast gives, if it has one."""
        return next((name for name in self.inputs if name in PREDICTED), None)

    @property
    def of_residual(self) -> bool:
        return self.predicted in ("predicted_faults", "unfound_in_new_code")

    @property
    def adds_open_faults(self) -> bool:
        return "faults_open" in self.inputs

    @property
    def has_forecast(self) -> bool:
        return self.alertable and bool(self.predicted or self.adds_open_faults)

    @property
    def is_per_kloc(self) -> bool:
        return "size_kloc" in self.inputs

    def given(self, known: Mapping[str, float], predicted: float) -> float:
        """Compute the formula with one value for its predicted input. For a total, that is the part not yet found."""
        found = known["faults_found"] if self.predicted == "predicted_faults" else 0
        return self.compute({**known, self.predicted or "": found + predicted})

    def compute(self, inputs: Mapping[str, float]) -> float:
        def value(node: ast.expr) -> float:
            match node:
                case ast.BinOp(left, sign, right):
                    return OPERATORS[type(sign)](value(left), value(right))
                case ast.Call(args=[inner]):
                    return abs(value(inner))
                case ast.Name(name):
                    return inputs[name]
            return float(ast.literal_eval(node))

        return value(self._tree)


def spoken(name: str) -> str:
    """Spell an input's name as a report prints it."""
    return name.replace("_", " ").replace("kloc", "in KLOC")


RECENT_DAYS = 7
HAVE_A_USUAL = ("escaped-faults", "new-residual-faults")
DENSITIES = ("latent-fault-density", "latent-failure-density", "fault-density", "failure-density")
OWN = "faultcast"
STANDARDS = {"9126-2": "ISO/IEC TR 9126-2", "25023": "ISO/IEC 25023"}
_own, _old, _new = (partial(Definition, standard) for standard in (OWN, *STANDARDS.values()))
_alertable = partial(_own, alertable=True)
_unconfirmed = partial(_old, confirmed=False)

# fmt: off
CATALOGUE = {definition.name: definition for definition in (
    _alertable("residual-faults", "Residual faults", "predicted_faults - faults_found", "lower"),
    _alertable("residual-plus-open-faults", "Residual plus open faults", "predicted_faults - faults_found + faults_open", "lower"),
    _alertable("new-residual-faults", "Residual faults new in this release", "unfound_in_new_code", "lower"),
    _alertable("open-faults", "Open faults", "faults_open", "lower"),
    _alertable("oldest-open-fault", "Age of the oldest open fault", "days_longest_open", "lower", "days"),
    _alertable("new-faults", "New faults", "recent_faults", "lower", f"in {RECENT_DAYS} days"),
    _alertable("expected-faults", "Faults expected in the horizon", "faults_in_horizon", "lower"),
    _alertable("escaped-faults", "Faults that reach users", "escapes_in_horizon", "lower"),
    _alertable("failure-intensity", "Failure intensity", "present_failure_rate", "lower", "per {time_unit}"),
    _own("test-pass-rate", "Test pass rate", "test_cases_passed / test_cases_run", "higher"),
    _own("statement-coverage", "Statement coverage, by lines", "lines_covered / lines_coverable", "higher"),
    _own("branch-coverage", "Branch coverage", "branches_covered / branches", "higher"),
    _own("borrowed-residual-faults", "Residual faults, by the borrowed rate", "borrowed_residual", "lower", method="borrow"),
    _own("phase-residual-faults", "Residual faults, by the phase-based model", "phase_residual", "lower", method="phases"),
    _own("217plus-faults", "Faults at release, by 217Plus", "faults_at_release", "lower", method="riac_217plus"),
    _own("field-faults", "Faults seen in the field", "faults_in_field", "lower", method="field"),
    _own("bayesian-failure-rate", "Bayesian failure rate", "posterior_rate", "lower", "per {time_unit}", method="failure_rate"),

    _old("latent-fault-density", "Estimated latent fault density", "abs(predicted_faults - faults_found) / size_kloc", "lower", "per KLOC", alertable=True),
    _old("latent-failure-density", "Estimated latent failure density", "abs(predicted_failures - failures_found) / size_kloc", "lower", "per KLOC"),
    _old("fault-density", "Fault density", "faults_found / size_kloc", "lower", "per KLOC"),
    _old("failure-density", "Failure density", "failures_found / size_kloc", "lower", "per KLOC"),
    _old("failure-density-against-test-cases", "Failure density against test cases", "failures_found / test_cases_run", "lower"),
    _unconfirmed("failure-resolution", "Failure resolution", "failures_resolved / failures_found", "higher"),
    _unconfirmed("fault-removal", "Fault removal, of those found", "faults_fixed / faults_found", "higher"),
    _unconfirmed("fault-removal-of-predicted", "Fault removal, of those predicted", "faults_fixed / predicted_faults", "higher"),
    _unconfirmed("mean-time-between-failures", "Mean time between failures, by operating time", "operating_hours / failures_found", "higher", "hours"),
    _unconfirmed("mean-gap-between-failures", "Mean time between failures, by gaps", "time_to_last_failure / failures_found", "higher", "{time_unit}s"),
    _old("test-coverage", "Test coverage, of cases", "test_cases_run / test_cases_needed", "higher"),
    _old("test-maturity", "Test maturity", "test_cases_passed / test_cases_needed", "higher"),
    _old("breakdown-avoidance", "Breakdown avoidance", "1 - breakdowns / failures_found", "higher"),
    _unconfirmed("failure-avoidance", "Failure avoidance", "failures_averted / fault_pattern_cases", "higher"),
    _unconfirmed("incorrect-operation-avoidance", "Incorrect operation avoidance", "misuses_averted / misuse_pattern_cases", "higher"),
    _unconfirmed("availability", "Availability, by time", "operating_hours / (operating_hours + down_hours)", "higher"),
    _unconfirmed("availability-by-uses", "Availability, by uses", "successful_uses / attempted_uses", "higher"),
    _unconfirmed("mean-down-time", "Mean down time", "down_hours / breakdowns", "lower", "hours"),
    _unconfirmed("mean-recovery-time", "Mean recovery time", "recovery_hours / recoveries", "lower", "hours"),
    _unconfirmed("restartability", "Restartability", "timely_restarts / restarts", "higher"),
    _unconfirmed("restorability", "Restorability", "successful_restorations / restorations", "higher"),
    _unconfirmed("restore-effectiveness", "Restore effectiveness", "timely_restorations / restorations", "higher"),
    _unconfirmed("reliability-compliance", "Reliability compliance", "1 - compliance_items_missing / compliance_items", "higher"),

    _new("RMa-1-G", "RMa-1-G Fault correction", "faults_fixed / faults_found", "higher"),
    _new("RMa-2-G", "RMa-2-G Mean time between failures", "operating_hours / failures_found", "higher", "hours"),
    _new("RMa-3-G", "RMa-3-G Failure rate", "failures_found / time_observed", "lower", "per {time_unit}"),
    _new("RMa-4-S", "RMa-4-S Test coverage", "functions_exercised / functions_in_test_suites", "higher"),
    _new("RAv-1-G", "RAv-1-G System availability", "operating_hours / scheduled_hours", "higher"),
    _new("RAv-2-G", "RAv-2-G Mean down time", "down_hours / breakdowns", "lower", "hours"),
    _new("RFt-1-G", "RFt-1-G Failure avoidance", "failures_averted / fault_pattern_cases", "higher"),
    _new("RFt-2-S", "RFt-2-S Redundancy of components", "redundant_components / components", "higher"),
    _new("RFt-3-S", "RFt-3-S Mean fault notification time", "notification_hours / faults_notified", "lower", "hours"),
    # The failures here are those that needed a recovery, not every ticket in a tracker.
    _new("RRe-1-G", "RRe-1-G Mean recovery time", "recovery_hours / recoveries", "lower", "hours"),
    _new("RRe-2-S", "RRe-2-S Backup data completeness", "items_backed_up / items_needing_backup", "higher"),
)}
# fmt: on
ALERTABLE = {name: definition for name, definition in CATALOGUE.items() if definition.alertable}

CHARACTERISTICS = {
    "Fault tolerance": ("breakdown-", "failure-avoidance", "incorrect-", "RFt"),
    "Availability": ("availability", "mean-down-time", "RAv"),
    "Recoverability": ("mean-recovery-time", "restart", "restor", "RRe"),
    "Compliance": ("reliability-compliance",),
}
MATURITY = "Maturity"


def characteristic_of(metric: str) -> str:
    """Name the part of reliability that a metric measures, by how its name starts."""
    return next((part for part, starts in CHARACTERISTICS.items() if metric.startswith(starts)), MATURITY)
