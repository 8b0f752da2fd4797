"""Bring each catalogue in templates/locale up to date with the source. With a language's code, start its catalogue."""

import io
import re
import sys
from collections.abc import Iterator
from pathlib import Path

from babel.messages import Catalog
from babel.messages.extract import extract_from_file
from babel.messages.pofile import read_po, write_po

from faultcast.analysis.limits.requirements import LEVELS
from faultcast.core.failure_data import HOURS
from faultcast.core.text.messages import REMEDIES, SENTENCES
from faultcast.inputs import lexicon
from faultcast.inputs.counting import rules
from faultcast.models.catalogue import _DECLARED
from faultcast.planning import phases
from faultcast.settings.metric_catalogue import CATALOGUE, spoken

ROOT = Path(__file__).parent.parent
LOCALE = ROOT / "templates" / "locale"
KEYWORDS = {"_": (1,), "gettext": (1,), "marked": (1,), "ngettext": (1, 2), "counted": (1, 2)}
JINJA = {"trimmed": "true", "newstyle_gettext": "true", "silent": "false"}
WIDTH = 120
Message = str | tuple[str, ...]


def _in_source() -> Iterator[tuple[str, Message]]:
    for folder in ("src", "cli", "flows", "tasks", "templates"):
        for path in sorted((ROOT / folder).rglob("*")):
            if method := {".py": "python", ".html": "jinja2", ".css": "jinja2"}.get(path.suffix):
                for _, message, *_ in extract_from_file(method, path, KEYWORDS, options=JINJA):
                    yield path.relative_to(ROOT).as_posix(), message


def _declared() -> Iterator[tuple[str, Message]]:
    """A result holds these in English, and a report looks them up."""
    tables = {
        "core/text/messages": [*SENTENCES.values(), *REMEDIES.values()],
        "settings/metric_catalogue.py": [
            text for d in CATALOGUE.values() for text in (d.title, *map(spoken, d.inputs))
        ],
        "models/catalogue.py": [model.title for model in _DECLARED.values()],
        "core/failure_data.py": HOURS,
        "analysis/limits/requirements.py": LEVELS.values(),
        "planning/phases.py": phases.NAMES,
        "inputs/lexicon.py": [
            *lexicon.OUTCOMES,
            lexicon.DEFECT,
            lexicon.NOT_DEFECT,
            lexicon.SEVERE,
            lexicon.MILD,
            lexicon.USER,
            lexicon.TEST,
        ],
        "inputs/counting/rules.py": [rules.UNDATED, rules.TOO_EARLY, rules.TOO_LATE],
    }
    return ((f"src/faultcast/{name}", text) for name, texts in tables.items() for text in texts)


def template() -> Catalog:
    found = Catalog()
    for place, message in (*_in_source(), *_declared()):
        found.add(message, locations=[(place, 0)])
    for entry in found:
        entry.flags.clear()  # Babel would take "90% range" for a format.
    return found


def read(path: Path) -> Catalog:
    with path.open("rb") as file:
        return read_po(file, abort_invalid=True)


def _wrapped(entries: str) -> str:
    """Babel breaks a line at spaces alone, which Japanese lacks. A long one gets a line for each sentence."""
    lines = entries.split("\n")
    return "\n".join(re.sub('。(?!")', '。"\n"', line) if len(line) > WIDTH else line for line in lines)


def update(path: Path, wanted: Catalog) -> int:
    """How many messages are left to translate."""
    old = read(path) if path.exists() else Catalog()
    new = Catalog(path.stem, header_comment="", project="faultcast", fuzzy=False)
    for entry in list(wanted)[1:]:
        kept = old.get(entry.id)
        added = new.add(entry.id, kept.string if kept and kept.id == entry.id else None, entry.locations)
        added.flags = {"fuzzy"} if kept and kept.fuzzy else set()
    # Babel's own header holds the time and blank addresses, which would only make noise in a diff.
    fields = (f"Language: {path.stem}", "Content-Type: text/plain; charset=utf-8", f"Plural-Forms: {new.plural_forms}")
    header = 'msgid ""\nmsgstr ""\n' + "".join(f'"{field}\\n"\n' for field in fields) + "\n"
    write_po(entries := io.BytesIO(), new, width=WIDTH, omit_header=True, include_lineno=False)
    path.write_bytes((header + _wrapped(entries.getvalue().decode())).encode())
    return sum(not any(entry.string or "") for entry in list(new)[1:])


if __name__ == "__main__":
    messages = template()
    for catalogue in sorted({*LOCALE.glob("*.po"), *(LOCALE / f"{code}.po" for code in sys.argv[1:])}):
        print(f"{catalogue.relative_to(ROOT)}: {update(catalogue, messages)} to translate")
