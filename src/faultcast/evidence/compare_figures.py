"""Compare a stored result with the one that its evidence gives."""

import json
import math
import re
from collections.abc import Iterator
from functools import cache, partial
from typing import Any

from faultcast.analysis.result import Result

# Another processor rounds otherwise, so a search stops elsewhere: a chance has been seen to move by 1.6 in 10,000.
RELATIVE, ABSOLUTE = 1e-3, 1e-9
# Diagnostics refit a model to part of the data, where the likelihood is flat: one has moved by 26 in 10,000.
RELATIVE_IN_DIAGNOSTICS = 1e-2
# What a later release gives otherwise on purpose, as patterns of a place and its stored value.
CORRECTED = re.compile(
    # Before 0.3, this was corrected for continuity in the wrong direction. No verdict rested on it.
    r"trend.reverse_arrangement.p_value .*"
    # The id is a digest of how its release spelt the settings.
    r"|run.report_id .*"
    # Before 0.4, a density that lacked its size was said to lack closing dates.
    r"|alerts.\d+..cause.name no-closing-dates"
    # Before 0.4, a release line's branching day was given a day late.
    r"|.*cause.figures.age.figures.day .*"
)


def differences(stored: Any, fresh: Any, *, same_release: bool, evidence: str = "", place: str = "") -> Iterator[str]:
    """List where two results differ. For another release, only the figures, states and causes that it had count.

    `evidence` is the text of the run's inputs, by which the user's own words are told from ours.
    """
    inner = partial(differences, same_release=same_release, evidence=evidence)
    if isinstance(stored, dict) and isinstance(fresh, dict):
        for key in stored | fresh if same_release else stored:
            yield from inner(stored.get(key, "absent"), fresh.get(key, "absent"), place=f"{place}.{key}".lstrip("."))
    elif isinstance(stored, list) and isinstance(fresh, list) and len(stored) == len(fresh):
        for index, (old, new) in enumerate(zip(stored, fresh, strict=True)):
            yield from inner(old, new, place=f"{place}[{index}]")
    elif stored != fresh:
        if not same_release and (_is_wording(stored, fresh, evidence) or CORRECTED.fullmatch(f"{place} {stored}")):
            return
        fractions = isinstance(stored, int | float) and isinstance(fresh, float) and (stored % 1 or fresh % 1)
        relative = RELATIVE_IN_DIAGNOSTICS if place.split(".")[:3:2] == ["fits", "diagnostics"] else RELATIVE
        if not (fractions and math.isclose(stored, fresh, rel_tol=relative, abs_tol=ABSOLUTE)):
            yield f"{place} is {str(stored)[:80]}, but the evidence gives {str(fresh)[:80]}."


def _is_wording(stored: Any, fresh: Any, evidence: str) -> bool:
    """Tell whether two values are phrases of ours. A name is one word, and the schema lists every state."""
    if isinstance(stored, list) and isinstance(fresh, list):
        return all(_is_wording(text, text, "") for text in stored + fresh)
    if not (isinstance(stored, str) and isinstance(fresh, str)) or " " not in stored + fresh:
        return False
    return not (_states() & {stored, fresh} or (fresh and json.dumps(fresh, ensure_ascii=False) in evidence))


@cache
def _states() -> set[str]:
    lists = re.findall(r'"enum": (\[.*?\])', json.dumps(Result.model_json_schema()))
    return {state for each in lists for state in json.loads(each)}
