"""The sentence for each cause, by subject. A pair holds the sentence and its remedy, which page one leaves out."""

from importlib import import_module
from pkgutil import iter_modules

_ALL: dict[str, tuple[str, ...]] = {
    name: (texts,) if isinstance(texts, str) else texts
    for subject in iter_modules(__path__)
    for name, texts in import_module(f"{__name__}.{subject.name}").MESSAGES.items()
}
SENTENCES: dict[str, str] = {name: texts[0] for name, texts in _ALL.items()}
REMEDIES: dict[str, str] = {name: texts[1] for name, texts in _ALL.items() if len(texts) > 1}
