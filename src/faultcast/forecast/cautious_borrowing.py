"""Method 2's borrowing from the releases named in `like`."""

from collections.abc import Sequence

from faultcast.data import FailureData
from faultcast.forecast.borrowing import weigh_with_earlier
from faultcast.forecast.posterior import Posterior


def weigh_cautiously(data: FailureData, earlier: Sequence[FailureData]) -> Posterior:
    return weigh_with_earlier(data, earlier)
