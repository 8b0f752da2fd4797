"""The sentence for each cause, by subject. A pair holds the sentence and its remedy, which page one leaves out."""

from collections.abc import Sequence

from faultcast.core.text.messages import forecast, limits, models, reading, repository, trackers

_ALL: dict[str, Sequence[str]] = {
    name: (texts,) if isinstance(texts, str) else texts
    for subject in (forecast, limits, models, reading, repository, trackers)
    for name, texts in subject.MESSAGES.items()
}
SENTENCES = {name: texts[0] for name, texts in _ALL.items()}
REMEDIES = {name: texts[1] for name, texts in _ALL.items() if len(texts) > 1}
