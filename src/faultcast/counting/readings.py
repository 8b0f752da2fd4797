"""How each word of a source was read, and the one warning about those that are not known."""

import json
from collections.abc import Iterable, Sequence

from faultcast.counting import lexicon
from faultcast.values import Value

MOST_WARNED, LONGEST_WORD = 12, 120
# For each reading, a known word that confirms it.
CONFIRMING = {
    lexicon.OPEN: "open",
    lexicon.FIXED: "fixed",
    lexicon.CLOSED: "closed",
    lexicon.NOT_FIXED: "won't fix",
    lexicon.DEFECT: "bug",
    lexicon.NOT_DEFECT: "task",
}


class Reading(Value):
    field: str
    word: str
    records: int
    read_as: str
    known: bool = True
    decides: bool = False
    """Whether it is not known, and a count rests on how it was read."""


def unknown_words_warning(readings: Sequence[Reading]) -> Iterable[str]:
    guessed = sorted((reading for reading in readings if reading.decides), key=lambda reading: -reading.records)
    if not (shown := guessed[:MOST_WARNED]):
        return
    listed = "; ".join(f"the {r.field} '{r.word}' ({r.records:,}) as {r.read_as}" for r in shown)
    listed += f"; and {len(guessed) - len(shown)} more, which `faultcast inspect` lists" * (len(guessed) > len(shown))
    values = {reading.word: CONFIRMING[reading.read_as] for reading in shown}
    table = json.dumps(values, ensure_ascii=False, separators=(", ", " = "))
    yield (
        f"Some words are not known, and were read so: {listed}. Confirm or change them in the product, with "
        f"counting.values = {table} (--value WORD=MEANING). "
        "The meanings are open, closed, fixed, won't fix, invalid and duplicate, and for a type, bug and task."
    )
