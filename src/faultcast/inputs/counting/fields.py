"""A column of words, how each was read, and the one warning about those that are not known."""

import json
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np
import pandas as pd

from faultcast.core.failure_data import Mask
from faultcast.core.text.causes import Cause, because
from faultcast.core.values import Value
from faultcast.inputs import lexicon
from faultcast.inputs.lexicon import UNKNOWN, values_of

MOST_WARNED, LONGEST_WORD = 12, 120
# For each reading, a known word that confirms it.
CONFIRMING = {
    lexicon.OPEN: "open",
    lexicon.FIXED: "fixed",
    lexicon.CLOSED: "closed",
    lexicon.NOT_FIXED: "won't fix",
    lexicon.DEFECT: "bug",
    lexicon.NOT_DEFECT: "task",
    lexicon.USER: "user",
}
MOST_WORDS = 200


class Reading(Value):
    field: str
    word: str
    records: int
    read_as: str
    known: bool = True
    decides: bool = False
    """Whether the word is not known, and a count rests on how it was read."""


def unknown_words_warning(readings: Sequence[Reading]) -> Iterable[Cause]:
    guessed = sorted((reading for reading in readings if reading.decides), key=lambda reading: -reading.records)
    if not (shown := guessed[:MOST_WARNED]):
        return
    listed = tuple(
        because("word-read", field=r.field, word=r.word, records=r.records, meaning=r.read_as) for r in shown
    )
    if hidden := len(guessed) - len(shown):
        listed += (because("more-words", count=hidden),)
    values = {reading.word: CONFIRMING[reading.read_as] for reading in shown}
    yield because(
        "words-guessed", listed=listed, table=json.dumps(values, ensure_ascii=False, separators=(", ", " = "))
    )


class Field:
    """A column, with what each of its words means."""

    def __init__(self, column: "pd.Series[str]", meaning: Callable[[str], str] = str, *, listed: bool = False) -> None:
        values = column.astype("category").cat
        self.name, self._codes = str(column.name), values.codes.to_numpy()
        self._words = [values_of(cell) if listed else [cell] for cell in values.categories]
        self._meanings = {word: meaning(word) for word in {word for words in self._words for word in words}}

    def where(self, test: Callable[[str], object]) -> Mask:
        """Mark the rows with a word that passes."""
        return np.array([any(map(test, words)) for words in self._words], bool)[self._codes]

    def means(self, *meanings: str) -> Mask:
        return self.where(lambda word: self._meanings[word] in meanings)

    def readings(self, outcome: "pd.Categorical[str] | None" = None, deciding: Mask | None = None) -> Iterator[Reading]:
        """List the readings, most frequent first. An unknown word reads as the `outcome` of its `deciding` rows."""
        sizes: Counter[str] = Counter()
        for words, size in zip(self._words, np.bincount(self._codes, minlength=len(self._words)).tolist(), strict=True):
            sizes.update({word: size for word in words if size and word.strip() and self._meanings[word]})
        guesses = {}
        if outcome is not None and deciding is not None:
            pairs = Counter(zip(self._codes[deciding].tolist(), outcome[deciding].tolist(), strict=True))
            guesses = {self._words[code][0]: read_as for (code, read_as), _ in reversed(pairs.most_common())}
        for word, size in sorted(sizes.items(), key=lambda item: (-item[1], item[0]))[:MOST_WORDS]:
            known = self._meanings[word] != UNKNOWN
            read_as = self._meanings[word] if known else guesses.get(word, UNKNOWN)
            decides = not known and word in guesses
            yield Reading(
                field=self.name, word=word[:LONGEST_WORD], records=size, read_as=read_as, known=known, decides=decides
            )


def first_that_holds(conditions: dict[str, Mask], otherwise: str) -> "pd.Categorical[str]":
    codes = np.select(list(conditions.values()), list(range(len(conditions))), len(conditions))
    return pd.Categorical.from_codes(codes, pd.Index([*conditions, otherwise]))
