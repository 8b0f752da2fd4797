"""The forecast methods by their numbers, each declared as a change to the one before."""

from dataclasses import replace
from functools import partial

from faultcast.core.errors import FaultcastError
from faultcast.forecast.escapes.link import EscapeConstants
from faultcast.forecast.latent.cape_cod import CodeConstants
from faultcast.forecast.latent.changes import FaultsInChanges
from faultcast.forecast.latent.hiding import LatentConstants
from faultcast.forecast.latent.residual import FaultsInCode
from faultcast.forecast.latent.weeks import FaultWeeks
from faultcast.forecast.method import LossRules, Method, TrackerParts
from faultcast.forecast.series.constants import Pooling, SeriesConstants
from faultcast.forecast.tracker.constants import CurveConstants, TrackerConstants
from faultcast.forecast.tracker.predict import TicketsToCome
from faultcast.forecast.tracker.state import Weeks
from faultcast.inputs.cases.case import Case
from faultcast.models.trend import TrendConstants
from faultcast.settings.product import LATEST_METHOD

# Method 1 takes every product as one series of faults.
V1 = Method(
    models=(
        *("goel-okumoto", "schneidewind", "delayed-s", "gamma", "weibull", "log-normal", "log-logistic", "frechet"),
        *("pareto", "inflection-s", "truncated-normal", "gompertz", "truncated-gumbel", "lomax", "power-law"),
        *("jelinski-moranda", "geometric", "littlewood-verrall"),
    ),
    series=SeriesConstants(
        trend=TrendConstants(risk=0.025, recent_share=1 / 3, least_recent_periods=6, dispersion_periods=26),
        least_faults=5,
        least_periods=3,
        periods=52,
        log_exponent_mean=0.5,
        log_exponent_spread=0.4,
        textbook_odds=1.0,
        drifts=(0, 0.15, 0.3, 0.6, 1.2, 2.4),
        typical_drift=0.7,
        log_drift_spread=1.6,
        future_drift=1.1,
        widest_level=None,
        least_earlier_faults=10,
        least_earlier_periods=4,
        smoothing=0.5,
        log_size_spread=0.7,
        earlier_floor=0.01,
        least_earlier_share=0.25,
        pooling=None,
    ),
    losses=LossRules(runs_compared=7, least_fall=5, doubts_small_losses=False, loss_stands_until_back=False),
)

# Method 2 learns from the whole tracker. Its residual is the faults still to be filed under today's versions.
TRACKER_2 = TrackerConstants(
    least_tickets=5,
    many_releases=3,
    least_named=0.2,
    no_successor=0.1,
    continuous_weeks=104,
    still_busy=0.25,
    live_weeks=26,
    most_unexplained=0.75,
    short_half_life=4,
    long_half_life=39,
    short_weight=0.7,
    shrink=0.95,
    pace_variance=0.06,
    variance_per_week=0.004,
    triage_half_life=104,
    group_triage_half_life=52,
    mix_half_life=13,
    prior_tickets=5,
    triage_variance=0.1,
    share_half_life=2,
    tail_half_life=26,
    tail_weight=0.004,
    successors_half_life=6,
    started=0.1,
    curve=CurveConstants(
        level=-0.43,
        level_moved=-0.5,
        life=2.9,
        life_age=1.03,
        life_moved=-1.01,
        own_past=1.05,
        tail=1.0,
        level_spread=0.71,
        life_spread=1.3,
        spread_moved=-0.94,
        whole=0.33,
        whole_spread=0.83,
    ),
    longest_lag=156,
    past_quarters=16,
    checked_weeks=52,
    past_half_life=104,
    prior_forecasts=3,
    other_kind=0.2,
    half_weight=5,
    closing_half_life=26,
    slowing=0.6,
    band_prior=1.0,
    group_weeks=39,
    group_prior=10,
    group_drift=0.07,
    least_dated=0.8,
    clear_out_spread=0.3,
    group_half_life=6,
    group_long_half_life=52,
    lean=8,
    share_drift=0.1,
    rising=0.005,
)
POOLING = Pooling(likeness_power=3, fit_power=0.25, most_earlier_share=0.9)
V2 = replace(
    V1,
    series=replace(V1.series, pooling=POOLING),
    losses=replace(V1.losses, doubts_small_losses=True, loss_stands_until_back=True),
    tracker=TrackerParts(TRACKER_2, Weeks, TicketsToCome),
)

# Method 3 counts the faults that are in the code and not yet found, whatever version they will be filed under.
TRACKER_3 = replace(
    TRACKER_2,
    short_weight=0.8,
    shrink=0.94,
    share_half_life=3,
    curve=CurveConstants(
        level=-0.83,
        level_moved=0.13,
        life=3.96,
        life_age=1.34,
        life_moved=-2.97,
        own_past=1.07,
        tail=1.0,
        level_spread=0.72,
        life_spread=1.71,
        spread_moved=-1.05,
        whole=0,
        whole_spread=0,
    ),
)
LATENT = LatentConstants(
    window=156,
    pace_half_life=26,
    prior_median=65,
    prior_age=208,
    prior_power=0.4,
    prior_factor=0.63,
    prior_faults=8,
    prior_floor=0.15,
    prior_spread=0.58,
    dated_half_life=104,
    long_hiding=30,
    long_factor=2.5,
    dated_factor=0.95,
    dated_spread=0.39,
    new_spread=0.8,
    strays=0.05,
    least_branches=3,
    test_weeks=13,
    burst_rank=3,
    burst_factor=1.25,
    holiday_weeks=3,
    young_weeks=52,
    grown_weeks=78,
    old_weeks=130,
    young_busy=0.7,
    old_busy=0.1,
    lines_weeks=26,
    lines_faults=40,
)
V3 = replace(
    V2,
    series=replace(V2.series, widest_level=2.0),
    tracker=TrackerParts(TRACKER_3, partial(FaultWeeks, latent=LATENT), partial(FaultsInCode, latent=LATENT)),
)

# Method 4 follows the code: with a repository, changes bring faults in and time takes them out.
CODE = CodeConstants(
    onset=8,
    fading=300,
    past_weeks=208,
    rate_half_life=52,
    settling_weeks=18,
    band=1.6,
    factor=1.04,
    level_power=0.7,
    widening=1.22,
    new_spread=0.5,
    least_history=26,
    default_stretch=26,
    least_scored=13,
    least_usual=4,
    stale_weeks=2,
    stale_fixes=3,
    dilution_power=1.25,
    pace_weight=0.5,
    odd_quarter=1.1,
)
ESCAPES = EscapeConstants(
    least_earlier=2,
    least_finds=5,
    least_removed=0.5,
    least_seen=1 / 3,
    weak=0.75,
    clear=0.05,
    strays=0.02,
    stages=8,
    pace_weeks=4,
    depth=(1.0, 1.5),
    tails=(0.7, 2.5, 30),
    warm_ups=(1, 1.4, 2),
    powers=(1, 1.35, 1.7),
    carried=(0, 0.1),
    noises=(0.12, 0.25, 0.5, 1),
    noise=(0.3, 0.8),
    strength_spread=0.1,
    blind_strength_spread=0.3,
    size_spread=0.35,
    prior_releases=3,
    freedom=3,
    flat_faults=10,
    timing_spread=0.3,
    dispersion=1.3,
    share_drift=0.1,
)
V4 = replace(
    V3,
    series=replace(
        V3.series,
        trend=replace(V3.series.trend, stray_share=0.02, stray_pace=0.05),
        pooling=replace(POOLING, trials=6),
        weighs_effort=True,
    ),
    tracker=TrackerParts(
        TRACKER_3, partial(FaultWeeks, latent=LATENT), partial(FaultsInChanges, latent=LATENT, constants=CODE)
    ),
    escapes=ESCAPES,
)

VERSIONS = dict(enumerate((V1, V2, V3, V4), 1))
LATEST = VERSIONS[LATEST_METHOD]


def method_of(case: Case) -> Method:
    if case.method not in VERSIONS:
        raise FaultcastError(f"Forecast method {case.method} is newer than this faultcast. Upgrade faultcast.")
    return VERSIONS[case.method]
