from functools import partial

import numpy as np
import pytest
from pytest import approx
from support.files import goel_okumoto_counts, weekly

from faultcast.forecast.series import earlier_releases, posterior
from faultcast.forecast.versions import V1, V2

LEAST_BORROWED_SHARE = 0.25
earlier_shapes = partial(earlier_releases.earlier_shapes, constants=V2.series)
fit_posterior = partial(posterior.fit_posterior, constants=V2.series)
pool_with_earlier = partial(earlier_releases.pool_with_earlier, constants=V2.series)
mix_with_earlier = partial(earlier_releases.pool_with_earlier, constants=V1.series)
YOUNG = weekly(goel_okumoto_counts(0)[:8])


def lender(seed=1, total=300):
    """Found at the same pace as YOUNG, and seen to its end."""
    return weekly(goel_okumoto_counts(seed, total=total, weeks=80, found=0.9975))


def test_with_no_lenders_it_is_the_forecast_alone():
    cautious, alone = pool_with_earlier(YOUNG, []), fit_posterior(YOUNG)
    assert np.array_equal(cautious.weights, alone.weights)
    assert (cautious.faults().range(), cautious.borrowed_share) == (alone.faults().range(), 0)


@pytest.mark.parametrize("copies", [1, 5])
def test_the_share_follows_the_documented_votes(copies):
    # Method 1's odds for one lender are likeness times fit. Method 2's are likeness cubed times fit to the quarter.
    earlier = lender(total=450)
    likeness = earlier_shapes(YOUNG, [earlier]).prior.sum()
    share = mix_with_earlier(YOUNG, [earlier]).borrowed_share
    odds = copies * likeness**3 * (share / (1 - share) / likeness) ** 0.25
    assert pool_with_earlier(YOUNG, [earlier] * copies).borrowed_share == approx(0.9 * odds / (1 + odds), rel=1e-3)


def test_no_number_of_lenders_rules_out_what_the_product_alone_allows():
    # A tenth of the pool is the forecast alone, so every event keeps a tenth of its chance.
    pooled, alone = pool_with_earlier(YOUNG, [lender()] * 60), fit_posterior(YOUNG)
    assert 0.85 < pooled.borrowed_share <= 0.9
    assert pooled.weights.sum() == approx(1, abs=1e-3)
    ends = alone.faults().range()
    assert pooled.faults().at_most(ends.lower) >= 0.1 * 0.05
    assert pooled.faults().chance_above(ends.upper - 1) >= 0.1 * 0.05


def test_a_release_of_the_same_kind_carries_a_decision():
    assert pool_with_earlier(YOUNG, [lender()]).borrowed_share >= LEAST_BORROWED_SHARE


def test_major_releases_say_next_to_nothing_about_a_patch():
    # At 20 times the size, likeness is (1 + (ln 20 / 0.7)^2 / 4)^-2.5 = 0.014, whose cube is under 3e-6.
    pooled = pool_with_earlier(YOUNG, [lender(seed, total=6000) for seed in range(1, 6)])
    assert pooled.borrowed_share < 0.001
    assert pooled.faults().range().upper == approx(fit_posterior(YOUNG).faults().range().upper, rel=0.03)


def test_lenders_that_the_data_contradicts_do_not_lift_the_range():
    quick = weekly(goel_okumoto_counts(0, found=1 - 0.05**5))
    # The lenders still had a twentieth of their faults to come at this age: 15 of 300.
    pooled = pool_with_earlier(quick, [lender(seed) for seed in range(1, 5)]).faults().range()
    assert pooled.median == 0 and pooled.upper <= fit_posterior(quick).faults().range().upper


@pytest.mark.parametrize("counts", [[1], [0, 0, 1], [5000, 0, 0, 0]])
def test_odd_data_gives_an_ordered_range(counts):
    ends = pool_with_earlier(weekly(counts), [lender()]).faults().range()
    assert 0 <= ends.lower <= ends.median <= ends.upper < np.inf
