import re
from string import Formatter

import catalogues
import pytest
from babel.messages.pofile import write_po

from faultcast.core.text import i18n
from faultcast.core.text.causes import because
from faultcast.core.text.formatting import day, number, with_noun
from faultcast.core.text.i18n import languages, speaking

WANTED = catalogues.template()


def slots(text, in_template):
    """What a translation must keep."""
    if in_template:
        return sorted(set(re.findall(r"%\(\w+\)s|%(?![%(])", text.replace("%%", "")))), re.findall("<[^>]*>", text)
    return {(name, form) for _, name, form, _ in Formatter().parse(text) if name is not None}


def faults_of(catalogue):
    for wanted in list(WANTED)[1:]:
        english, found = wanted.id[-1] if wanted.pluralizable else wanted.id, catalogue.get(wanted.id)
        texts = (found.string if found.pluralizable else [found.string]) if found else [""]
        if not all(texts) or found.fuzzy:
            yield f"untranslated: {english}"
            continue
        for in_template in {place.startswith("templates/") for place, _ in wanted.locations}:
            if any(slots(text, in_template) != slots(english, in_template) for text in texts):
                yield f"placeholders differ: {english}"
    yield from (f"unused: {message.id}" for message in catalogue if message.id and message.id not in WANTED)


@pytest.mark.parametrize("code", languages()[1:])
def test_every_message_is_translated_with_its_placeholders(code):
    assert list(faults_of(catalogues.read(catalogues.LOCALE / f"{code}.po"))) == [], "Run `make catalogues`."


def test_the_check_of_a_catalogue_can_fail():
    spoilt = catalogues.read(catalogues.LOCALE / "ko.po")
    spoilt.delete("Identification")
    spoilt["Contents"].string = ""
    spoilt["No fault was counted."].flags.add("fuzzy")
    spoilt["Verdict: {verdict}"].string = "{total}"
    spoilt["Issued %(day)s"].string = "%(date)s"
    spoilt["90%% range"].string = "90% 범위"
    spoilt.add("Never said", "x")
    assert len(list(faults_of(spoilt))) == 7


def test_a_new_language_is_one_file(tmp_path, monkeypatch):
    path = tmp_path / "locale" / "de.po"
    path.parent.mkdir()
    assert catalogues.update(path, WANTED) == len(WANTED)
    german = catalogues.read(path)
    german["{n} week"].string = ("{n} Woche", "{n} Wochen")
    with path.open("wb") as file:
        write_po(file, german)
    assert catalogues.update(path, WANTED) == len(WANTED) - 1
    monkeypatch.setattr(i18n, "files", lambda _: tmp_path)
    assert languages() == ("en", "de")
    with speaking("de"):
        assert (with_noun(1, "week"), with_noun(1.5, "week"), number(12345.6, 6)) == (
            "1 Woche",
            "1,5 Wochen",
            "12.345,6",
        )
        assert day("2026-03-02") == "2. März 2026"


def test_a_cause_speaks_the_current_language_and_keeps_its_english():
    stale = because("stale", day="2026-03-02", age=1200)
    with speaking("ja"):
        assert stale.fact == "データは1,200日前の2026年3月2日で終わっています。"
        assert stale.worded.startswith(f"{stale.fact}エクスポート") and "--archived" in stale.worded
        assert stale.english.startswith("The data ends on 2026-03-02, 1,200 days ago. Export it again")
