"""Synthetic companies whose escapes are known."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from support.files import PAPERS
from support.synthetic import START, WEEK, burning_down, export, found, holds, near_release, shipping

import faultcast
from faultcast.analysis.pipeline import BRIEF, evaluate
from faultcast.api import case_for
from faultcast.cli import main
from faultcast.evidence import records_csv
from faultcast.evidence.stored_case import StoredCase
from faultcast.forecast.escapes.predict import escapes_of
from faultcast.forecast.versions import ESCAPES
from faultcast.report.branding import Branding
from faultcast.report.text.remaining import remaining
from faultcast.settings.configuration import load

LIMIT = {"metric": "escaped-faults", "times_usual": 1.6}
company = cache(shipping)


@pytest.fixture
def ask(tmp_path):
    def answer(made, weeks=0, blind=False, edit=None, alert=LIMIT, **more):
        options, _ = near_release(made, weeks, tmp_path, blind)
        if edit:
            edit(pd.read_csv(options["path"])).to_csv(options["path"], index=False)
        return evaluate(case_for(**options | more, alert=alert), BRIEF)

    return answer


def test_the_hours_tell_a_weak_test_from_clean_code(ask):
    weak, clean = ask(company(1, hours=0.25)), ask(company(1, faults=0.4))
    assert (weak.alerts[0].state, weak.escape_basis.is_weak, weak.escape_basis.wants_effort) == ("firing", True, False)
    assert (clean.alerts[0].state, clean.escape_basis.is_weak) == ("ok", False)
    assert not clean.alerts[0].assumes_steady_testing
    assert weak.timeline.unit == "week"


def test_without_the_hours_few_finds_leave_the_limit_undetermined(ask):
    result = ask(company(1, hours=0.25), blind=True)
    assert (result.alerts[0].state, result.escape_basis.wants_effort) == ("undetermined", True)
    assert "--effort" in result.alerts[0].reason


@pytest.mark.parametrize("blind", [False, True])
@pytest.mark.parametrize("weeks", [0, 2])
def test_a_test_that_stops_early_does_not_pass(ask, blind, weeks):
    table, effort, released = company(1)
    stop = effort.index[weeks - 10]
    dropped = (table["Found By"] == "QA") & (table["Created"] >= stop)
    made = table[~dropped], effort.mask(effort.index >= stop, 0), released
    assert ask(made, blind=blind).alerts[0].state != "ok"


def test_an_unknown_finder_never_meets_a_limit(ask):
    def renamed(table):
        return table.assign(**{"Found By": table["Found By"].mask(table.index > len(table) - 60, "Zork")})

    alerts = [ask(company(1), edit=edit).alerts[0] for edit in (None, renamed)]
    assert [alert.state for alert in alerts] == ["ok", "undetermined"]


def test_once_the_horizon_is_over_the_escapes_are_counted(tmp_path):
    options, truth = near_release(company(1), 30, tmp_path)
    result = evaluate(case_for(**options, complete=False), BRIEF)
    assert (result.escape_basis.basis, *dict(result.escapes).values()) == ("counted", truth, truth, truth)


def test_escapes_that_were_counted_break_a_limit_whatever_the_doubt(ask):
    result = ask(company(1, hours=0.25), 3, blind=True, alert={"metric": "escaped-faults", "above": 1})
    assert result.escape_basis.doubt and result.alerts[0].state == "firing"


def test_more_testing_finds_more_and_leaves_fewer(ask):
    result = ask(company(1), -4)
    steps = result.more_testing.steps
    assert [step.wait for step in steps] == [1, 2, 4, 8] and steps[3].effort == approx(8 * steps[0].effort)
    assert np.all(np.diff([[step.found.median, -step.left.median, step.chance_met] for step in steps], axis=0) > 0)
    assert steps[2].left == result.escapes


def test_severe_escapes_are_their_share_of_all(ask):
    result = ask(company(1, size=900), alert={"metric": "escaped-faults", "above": 0, "severe": True})
    assert result.alerts[0].figure.median == approx(0.15 * result.escapes.median, rel=0.3)


def test_a_tracker_with_no_test_phase_goes_by_the_releases_tickets(ask):
    def users_alone(table):
        return table[table["Found By"] == "Customer"].drop(columns="Found By")

    before, after = (ask(company(1), weeks, blind=True, edit=users_alone) for weeks in (0, 8))
    assert (before.escape_basis.basis, before.alerts[0].state) == ("usual", "undetermined")
    assert after.escape_basis.basis == "tickets" and after.escapes.lower >= after.escape_basis.so_far


def test_a_frozen_products_escapes_fall_off_as_its_tickets_do(tmp_path):
    table = burning_down(4, total=400).drop(columns="Affects Version/s")
    options = export(table, 14, tmp_path / "export.csv") | {"released": {"1.0": (START + 10 * WEEK).date()}}
    assert holds(evaluate(case_for(**options, development="frozen"), BRIEF).escapes, found(table, 10, 36))


def test_an_earlier_method_gives_the_counts_and_no_forecast(ask):
    result = ask(company(1), forecast_method=3)
    assert (result.comparison.line, result.escapes.median, result.alerts[0].state) == ("6.0", None, "undetermined")


def test_the_forecast_follows_from_the_evidence(tmp_path):
    case = case_for(**near_release(company(1), -2, tmp_path)[0], alert=LIMIT)
    stored = StoredCase.model_validate_json(StoredCase.of(case, Branding()).model_dump_json())
    again = stored.case(records_csv.from_csv(records_csv.to_csv(case.observation.ledger)))
    assert evaluate(again, BRIEF).to_dict() == evaluate(case, BRIEF).to_dict()


def test_the_range_holds_for_companies_of_many_shapes(tmp_path):
    shapes = [{"spread": 0.01}, {"warm_up": 5}, {"releases": 3}, {"cycle": (10, 34)}, {"kinship": 0}]
    kinds, held = [({"faults": 3}, 0), ({"hours": 0.25}, 3), ({}, -4)], []
    for seed, (shape, (kind, weeks)) in enumerate((shape, kind) for shape in shapes for kind in kinds):
        options, truth = near_release(shipping(seed, **{"releases": 5, "size": 120} | shape | kind), weeks, tmp_path)
        held.append(holds(escapes_of(case_for(**options).observation, ESCAPES, None, None).range(), truth))
    assert sum(held) >= 12  # At 90%, fewer of 15 has a chance of 6%.


def test_init_proposes_multiples_of_the_usual(tmp_path):
    options, _ = near_release(company(1), 0, tmp_path)
    flags = [f"--released={name}={day}" for name, day in options["released"].items()]
    flags += [f"--effort={options['effort']}", "--only-version=6.0", f"--out={tmp_path}"]
    assert main(["init", str(options["path"]), *flags]) == 0
    (product,) = load(tmp_path / "faultcast.toml").product
    assert product.alert[0].key == "escaped-faults:times-usual>2@0.2"
    assert (product.released, product.source.effort) == (options["released"], options["effort"])


def test_a_weak_test_does_not_pass_a_limit_on_what_follows_the_tickets():
    released = {"1.0": "2021-05-24", "2.0": "2021-10-11", "3.0": "2022-02-28", "4.0": "2022-07-18", "5.0": "2022-12-05"}
    result = faultcast.analyze(
        PAPERS / "synthetic-router.csv",
        effort=PAPERS / "synthetic-router-hours.csv",
        end="2022-12-04",
        released=released,
        filter={"versions": ["5.0"]},
        alert=[{"metric": "expected-faults", "above": 200}, {"metric": "new-residual-faults", "times_usual": 1.5}],
    )
    assert result.alerts[0].figure.upper < 200 and result.alerts[1].figure.median < 1.5
    assert [alert.state for alert in result.alerts[:2]] == ["undetermined"] * 2
    assert "weak test lowers it" in (said := remaining(result).detail) and "the usual" not in said
