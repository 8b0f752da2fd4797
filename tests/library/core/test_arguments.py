import inspect
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import faultcast
from faultcast import Counts, InputError, Times, planning
from faultcast.settings.methods import Cost, FailureRate, Phases, Riac217Plus

DATA = Counts([1, 2, 3], [40, 20, 10])
FIT = faultcast.fit(DATA, "goel-okumoto")
COST = Cost(per_time=1, fix_in_test=1, fix_in_field=5, service_time=10)
SOUND_CALLS = [
    (Counts, ([1, 2], [3, 4])),
    (Times, ([1, 2],)),
    *((function, (DATA,)) for function in (faultcast.read, faultcast.inspect, faultcast.analyze, faultcast.backtest)),
    (faultcast.fit, (DATA, "schneidewind")),
    (FIT.interval, ("total",)),
    (FIT.curve.expected, (1, 2)),
    *((getattr(FIT.curve, name), (1,)) for name in ("mean", "intensity", "remaining", "reliability")),
    *((getattr(FIT.curve, f"time_to_{name}"), (1,)) for name in ("failures", "intensity", "residual")),
    (planning.borrowed_rate, (DATA, 0.5)),
    (planning.failure_rate, (FailureRate(), DATA)),
    (planning.phase_model, (Phases(faults=[9, 12, 17, 5, 4]), 10)),
    (planning.predict_217plus, (Riac217Plus(cmm_level=3), 10)),
    (planning.release_cost, (FIT, COST)),
    (planning.validate_in_field, (DATA, DATA)),
]


@pytest.mark.parametrize(("function", "sound"), SOUND_CALLS, ids=[function.__name__ for function, _ in SOUND_CALLS])
def test_a_wrong_type_in_any_place_is_an_input_error(function, sound):
    function(*sound)
    signature = inspect.signature(function)
    names = [name for name, each in signature.parameters.items() if each.kind is not each.VAR_KEYWORD]
    for name in names + (["filter", "end", "columns"] if "options" in signature.parameters else []):
        for wrong in (object(), [object()], 1j, {1: object()}, b"x"):
            with pytest.raises(InputError):
                function(**signature.bind(*sound).arguments | {name: wrong})


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Counts([[1, 2], [3, 4]], [[1, 2], [3, 4]]), r"ends must have one dimension.*shape \(2, 2\)"),
        (lambda: Counts([1, 2], pd.DataFrame({"n": [3, 4]})), r"counts must have one dimension.*shape \(2, 1\)"),
        (lambda: Times(np.ones((3, 2))), r"times must have one dimension.*shape \(3, 2\)"),
        (lambda: Times(5), "single number"),
        (lambda: Times([[1], [2, 3]]), "Give numbers"),
        (lambda: Times(np.array(["2024-01-01"], "datetime64[D]")), "Give numbers"),
        (lambda: faultcast.analyze(np.ones((3, 2))), r"shape \(3, 2\) is not failure data"),
        (lambda: faultcast.analyze(DATA, limit="many"), "limit cannot be 'many'.*Give a number"),
        (lambda: faultcast.fit("export.csv", "weibull"), "Give Counts or Times"),
        (lambda: faultcast.fit(DATA, "schneidewind", method=2, min_window=3.5), "Give a whole number"),
        (lambda: planning.found_and_fixed(3), "is not failure data"),
        (lambda: Phases(faults="many"), "Phases: faults"),
    ],
)
def test_the_refusal_names_the_cause(call, message):
    with pytest.raises(InputError, match=message):
        call()


@pytest.mark.parametrize("one", [1, np.int64(1), np.float32(1), np.array(1.0), Decimal(1)])
def test_every_kind_of_number_is_a_number(one):
    # The counts halve, so the fourth period expects 5 failures.
    assert FIT.curve.reliability(one) == pytest.approx(np.exp(-5), rel=1e-5)
    assert faultcast.fit(DATA, "goel-okumoto", method=one).total == pytest.approx(80)
