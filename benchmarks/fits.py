"""Fitting speed against surpyval on Musa's and Tohma's 33 data sets, and its growth with the data."""

from functools import partial

import numpy as np
from timing import REFERENCE_DATA, SHARED_MODELS, best_of, show, surpyval_fits

import faultcast
from faultcast.forecast.versions import LATEST

folder = REFERENCE_DATA / "musa"
if sets := [faultcast.read(path) for path in sorted(folder.glob("*.csv")) if path.stem != "reference"]:
    refused = surpyval_fits(sets)
    ours, theirs = best_of(
        3,
        lambda: [faultcast.fit(data, model) for data in sets for model in SHARED_MODELS],
        partial(surpyval_fits, sets),
    )
    detail = f"{5 * len(sets)} fits in {ours:.2f} s against {theirs:.2f} s; surpyval refused {refused}"
    show("Speed, times surpyval's", theirs / ours, ">=10", detail)
else:
    print(f"Speed against surpyval: skipped, since {folder} is not here. Set FAULTCAST_REFERENCE_DATA.")

samples = (faultcast.Times(np.sort(np.random.default_rng(1).weibull(1.3, size))) for size in (10_000, 100_000))
small, large = best_of(3, *(partial(LATEST.fits, data) for data in samples))
show("All 18 models, 100,000 times over 10,000", large / small, "<=10", f"{large:.2f} s against {small:.2f} s")
