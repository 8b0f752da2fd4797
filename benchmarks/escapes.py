"""Score the forecast of escapes on synthetic companies of several shapes, with and without their test hours.

python benchmarks/escapes.py [SEEDS]
"""

import sys
import tempfile
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.synthetic import holds, near_release, shipping

from faultcast.api import case_for
from faultcast.forecast.escapes.predict import escapes_of
from faultcast.forecast.versions import ESCAPES

# Each company's settings, and the weeks from its last release to the forecast.
SHAPES = {
    "plain": ({}, 0),
    "all faults as easy": ({"spread": 0.01}, 0),
    "users meet other faults": ({"spread": 1.5, "kinship": 0}, 0),
    "slow start": ({"warm_up": 5}, 0),
    "three releases": ({"releases": 3}, 0),
    "uneven cycles": ({"cycle": (10, 34)}, 0),
    "half-way through the test": ({}, -5),
    "three weeks out": ({}, 3),
}
KINDS = ({}, {"hours": 0.25}, {"hours": 3}, {"faults": 3}, {"faults": 1 / 3})

rows = []
with tempfile.TemporaryDirectory() as folder:
    for seed, (name, kind, _) in enumerate(product(SHAPES, KINDS, range(int(sys.argv[1]) if sys.argv[1:] else 3))):
        made = shipping(seed, **SHAPES[name][0] | kind)
        for blind in (False, True):
            options, truth = near_release(made, SHAPES[name][1], Path(folder), blind)
            given = escapes_of(case_for(**options).observation, ESCAPES, None, None).range()
            low, high, true = np.log1p([given.lower, given.upper, truth])
            score = high - low + 20 * max(low - true, true - high, 0)
            rows.append({"shape": name, "blind": blind, "holds": holds(given, truth), "score": score})
table = pd.DataFrame(rows).pivot_table(["holds", "score"], "shape", "blind", sort=False, margins=True)
print(table.round(2))
