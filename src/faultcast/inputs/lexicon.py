"""What a tracker's word means. A word that is not known has no default meaning: it is UNKNOWN."""

import re
from collections.abc import Iterable

from faultcast.inputs import vocabulary
from faultcast.inputs.tables.table import JOINT
from faultcast.inputs.vocabulary import fold, parts, says
from faultcast.settings.source import Counting

UNKNOWN, UNSTATED = "unknown", ""
DEFECT, NOT_DEFECT = "defect", "not a defect"
DUPLICATE, REJECTED, NOT_FIXED = "duplicate", "rejected", "closed unfixed"
OPEN, FIXED, CLOSED = "open", "fixed", "closed"
OUTCOMES = (DUPLICATE, REJECTED, NOT_FIXED, OPEN, FIXED, CLOSED)
"""The outcomes in order of rank: where a cell says several, the first decides."""
SEVERE, MILD = "severe", "not severe"
USER, TEST = "user", "test"
# A longer text is a description, and no choice from a list.
LONGEST_FINDER, MOST_WORDS = 40, 4
QUESTION = (
    r"^(bug|defect|issue|is|it|the|was|has|been|still|是否)+|(yet|yn|yesno|flag|status|여부|유무|有無|フラグ|否)+$"
)
BUG_SIGNS, EMOJI = "🐛🐞🪲", re.compile(r"(?<!\S):\w+:(?!\S)")
# As labels, these say what an issue is about, not what it is or how it ended.
TOPICS = vocabulary.words("crash, block, test, tests, review, patch, upstream, downstream, dependencies, support, cut")


def values_of(cell: str) -> list[str]:
    """List the values in a cell of labels, versions or components."""
    parts = cell.split(JOINT) if JOINT in cell else re.split(r"[,;]", cell)
    return [part.strip() for part in parts if part.strip()]


def answer(cell: str) -> bool | None:
    """Read a cell that says yes or no, in a word or a sign."""
    word, sign = fold(cell), cell.strip()[:1]
    if word in vocabulary.YES or (sign and sign in vocabulary.YES_SIGNS):
        return True
    return False if word in vocabulary.NO or (sign and sign in vocabulary.NO_SIGNS) else None


def meaning_of_yes(header: str) -> str | None:
    """Give the status that a yes means under a header such as "Fixed?", "Is open" or "是否解决"."""
    word = re.sub(QUESTION, "", fold(re.split(r"[(（\[]", header[:80])[0]))
    if word in ("open", "offen", "unresolved", "미해결", "未解決", "未解决"):
        return OPEN
    # "Verified" may say only that the fault is real.
    if re.search("veri|провер|확인|검증|確認|検証|验证|驗證", word):
        return None
    if word in vocabulary.FIXED + vocabulary.FIXING:
        return FIXED
    return CLOSED if word in vocabulary.CLOSED + vocabulary.CLOSING else None


def _unscoped(label: str) -> str:
    # As in "type: bug", "kind/bug", "type::bug", "C-bug" and "enhancement :sparkles:".
    label = EMOJI.sub("", label).strip() or label
    return re.sub(r"^.*[:/]|^(?i:\w|type|kind|issue|priority|severity|status|resolution)\W+", "", label)


class Lexicon:
    def __init__(self, counting: Counting) -> None:
        def chosen(given: Iterable[str] | None, built_in: Iterable[str]) -> frozenset[str]:
            return frozenset(built_in if given is None else map(fold, given))

        self._counting = counting
        self.labels = counting.labels
        self._renamed = {fold(theirs): fold(ours) for theirs, ours in counting.values.items()}
        endings = {
            DUPLICATE: chosen(counting.duplicate, vocabulary.DUPLICATE),
            REJECTED: chosen(counting.rejected, vocabulary.REJECTED),
            NOT_FIXED: chosen(counting.not_fixed, vocabulary.NOT_FIXED),
            OPEN: frozenset(vocabulary.OPEN + vocabulary.UNRESOLVED),
            FIXED: frozenset(vocabulary.FIXED),
            CLOSED: frozenset(vocabulary.CLOSED),
        }
        # A built-in word that the user's own list leaves out is still an ending.
        self._outcomes = dict.fromkeys(vocabulary.DUPLICATE + vocabulary.REJECTED + vocabulary.NOT_FIXED, CLOSED)
        self._outcomes |= {word: meaning for meaning in reversed(OUTCOMES) for word in endings[meaning]}
        self._closed = chosen(counting.closed, ())
        self._types = chosen(counting.defect_types, vocabulary.DEFECT)
        self._labels = chosen(counting.defect_labels, vocabulary.DEFECT)
        self._severe = chosen(counting.severe, vocabulary.SEVERE)
        self._wishes = chosen(counting.not_defect_severities, vocabulary.NOT_DEFECT_SEVERITY)

    def word(self, text: str) -> str:
        """Fold a word, and replace it by the one that `counting.values` gives for it."""
        return self._renamed.get(fold(text), fold(text))

    def outcome(self, cell: str) -> str:
        """Read a resolution, a reason or a status category. "Closed - Won't Fix" is known if each of its parts is."""
        if not (word := self.word(cell)):
            return UNSTATED
        parts = [self.word(part) for part in re.split(r"[-–/:()（）,|.\x1f]", cell) if re.search(r"[^\W\d]", part)]
        meanings = {self._outcomes[word]} if word in self._outcomes else set(map(self._outcomes.get, parts))
        return UNKNOWN if None in meanings or not meanings else next(each for each in OUTCOMES if each in meanings)

    def status(self, cell: str) -> str:
        meaning = self.outcome(cell)
        meaning = OPEN if fold(cell) == "work" else meaning  # As a resolution, it is Bugzilla's WORKSFORME.
        if self._counting.closed is None:
            is_ongoing = parts(cell).intersection(vocabulary.OPEN_HINTS) or says(cell, vocabulary.ONGOING)
            return OPEN if meaning == UNKNOWN and is_ongoing else meaning
        if self._closed & {fold(cell), self.word(cell)}:
            return CLOSED if meaning in (UNKNOWN, OPEN) else meaning
        return meaning if meaning in (DUPLICATE, REJECTED) else OPEN

    def type(self, cell: str, *, in_defect_log: bool) -> str:
        """Read a record's type. In a log of defects, a type such as "function" or "UI" is a kind of defect."""
        word = self.word(cell)
        if self._types & {word, fold(cell)}:
            return DEFECT
        if self._counting.defect_types is not None:
            return NOT_DEFECT if word else UNSTATED
        if self._hints_at_defect(cell) or (in_defect_log and word not in vocabulary.WISH):
            return DEFECT
        if word in ("", "issue"):
            return UNSTATED
        # In scripts without spaces, the last word names the kind: 产品需求 is a requirement.
        endings = () if word.isascii() else (part for part in parts(cell) if word.endswith(part))
        said = {word, word.removesuffix("s"), self.word(_unscoped(cell)), *endings}
        return UNKNOWN if said.isdisjoint(vocabulary.NOT_DEFECT) else NOT_DEFECT

    def label(self, label: str) -> str:
        """Read a label's meaning. Most labels name a topic, and mean nothing to the count."""
        said = [word for text in (label, _unscoped(label)) for word in (self.word(text), fold(text))]
        for word in said:
            if self._outcomes.get(word) in (DUPLICATE, REJECTED, NOT_FIXED) and word not in TOPICS:
                return self._outcomes[word]
        if self._labels.intersection(said) or (self._counting.defect_labels is None and self._hints_at_defect(label)):
            return DEFECT
        if any(word in vocabulary.NOT_DEFECT and word not in TOPICS for word in said):
            return NOT_DEFECT
        severe = self._severe.intersection(said)
        return SEVERE if any(self._counting.severe or (len(w) > 1 and w not in TOPICS) for w in severe) else UNSTATED

    def severity(self, cell: str) -> str:
        # A rank comes with its word, as in "1 - Critical", and the word decides.
        said = [self.word(cell), fold(cell), self.word(re.sub(r"^(?i:[ps]|sev)?\W*\d\W+(?=\w)", "", cell))]
        if self._wishes.intersection(said):
            return NOT_DEFECT
        if self._severe.intersection(said):
            return SEVERE
        if said[0] in vocabulary.NO_VALUE:
            return UNSTATED
        return MILD if self._counting.severe or any(word in vocabulary.MILD for word in said) else UNKNOWN

    def finder(self, cell: str) -> str:
        """Read who found a fault: a user, or anyone before the release. Both, or a denial, is UNKNOWN."""
        if (word := self.word(cell)) in vocabulary.NO_VALUE:
            return UNSTATED
        text = cell if word == fold(cell) else word
        if len(text) > LONGEST_FINDER or len(text.split()) > MOST_WORDS or parts(text) & {"not", "no", "missed"}:
            return UNKNOWN
        if says(text, vocabulary.BEFORE_RELEASE):
            return TEST
        by_user, by_test = says(text, vocabulary.BY_USER), says(text, vocabulary.BY_TEST)
        return UNKNOWN if by_user == by_test else USER if by_user else TEST

    def _hints_at_defect(self, text: str) -> bool:
        tokens = parts(text)
        hinted = tokens.intersection(vocabulary.DEFECT_HINTS) or (not tokens and set(text) & set(BUG_SIGNS))
        return bool(hinted) and fold(text) not in self._renamed and not tokens.intersection(vocabulary.DEFECT_DENIALS)
