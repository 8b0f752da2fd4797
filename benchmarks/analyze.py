"""The whole of `analyze` on 100 weeks of synthetic counts, against surpyval's five fits alone."""

from timing import best_of, show, surpyval_fits, synthetic_weeks

import faultcast

sets = [synthetic_weeks(seed) for seed in range(5)]
ours, theirs = best_of(4, lambda: [faultcast.analyze(data, limit=25) for data in sets], lambda: surpyval_fits(sets))
show("analyze over surpyval's five fits", ours / theirs, "<=1", f"{200 * ours:.0f} ms against {200 * theirs:.0f} ms")
