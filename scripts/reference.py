"""Write docs/reference.md from the code and the catalogues. A test fails when the page is out of date.

python scripts/reference.py
"""

import inspect
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import faultcast
from faultcast import planning, tasks
from faultcast.core.text.i18n import speaking, term
from faultcast.settings.metric_catalogue import CATALOGUE, characteristic_of

PAGE = Path(__file__).parents[1] / "docs" / "reference.md"
# Each word is a message of the reports, so its translations are theirs.
GLOSSARY = {
    "Failures": "Tickets that describe a defect, and were not rejected",
    "Faults": "Failures that are no duplicates",
    "Open faults": "Found, but not closed",
    "Residual faults": "In the code, and not yet found",
    "Estimated latent fault density": "Residual faults per KLOC",
    "Severe": "Blocker or critical",
    "90% range": "The 5th to the 95th percentile",
    "Report": "The PDF. A tracker's record is a *ticket*.",
    "Limit": "A bound in an alert rule or a requirement",
    "undetermined": "A rule that cannot be judged",
    "Verdict": "The judgement on the requirements",
    "inconclusive": "Neither pass nor fail",
}


def glossary() -> Iterator[str]:
    yield "## Glossary\n\n| Word | Meaning | Korean, Japanese |\n|---|---|---|"
    for word, meaning in GLOSSARY.items():
        foreign = []
        for language in ("ko", "ja"):
            with speaking(language):
                foreign.append(term(word))
        if word in foreign:
            raise SystemExit(f"No report uses the word '{word}'.")
        yield f"| {word.capitalize()} | {meaning} | {', '.join(foreign)} |"


def metrics() -> Iterator[str]:
    yield "\n## Metrics\n"
    yield "`*` marks what an alert rule can name, and † a formula that is not confirmed against the standard's text."
    yield "An input that no source gives is a key of [`measurements`](reports.md#measurements)."
    groups: dict[tuple[str, str], list[str]] = {}
    for name, metric in CATALOGUE.items():
        given = f"from [`{metric.method}`](methods.md)" if metric.method else f"`{metric.formula}`"
        line = f"- `{name}`{('*' if metric.alertable else '')}{('†' if not metric.confirmed else '')}: {given}"
        groups.setdefault(
            (metric.standard.replace("faultcast", "Outside the standards"), characteristic_of(name)), []
        ).append(line)
    for (standard, part), lines in groups.items():
        yield "\n".join((f"\n### {standard}: {part.lower()}\n", *lines))


def entry(name: str, thing: Any) -> str:
    thing = getattr(thing, "fn", thing)
    if isinstance(thing, type) and issubclass(thing, Exception):
        call = name
    else:
        given = inspect.signature(thing).parameters.values()
        call = name + str(inspect.Signature([each.replace(annotation=each.empty) for each in given]))
        call = re.sub(r"=Clock\(.*?\)", "=...", call)
    return f"- `{call}`: {' '.join(thing.__doc__.split(chr(10) * 2)[0].split())}"


def python() -> Iterator[str]:
    yield "\n## Python"
    for module in (faultcast, planning, tasks):
        yield f"\n### `{module.__name__}`\n"
        yield from (entry(name, getattr(module, name)) for name in module.__all__)


def page() -> str:
    head = "# Reference\n\n`scripts/reference.py` writes this page.\n"
    return "\n".join((head, *glossary(), *metrics(), *python())) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
