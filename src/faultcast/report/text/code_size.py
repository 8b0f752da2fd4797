"""How the product's size was counted."""

from collections.abc import Sequence
from dataclasses import asdict

from faultcast.core.text.formatting import exact_percent, number, shortened
from faultcast.core.text.i18n import _, prose
from faultcast.inputs.code_size.lines import LineCount
from faultcast.report.text.blocks import TextTable

LANGUAGES_SHOWN, NAMES_SHOWN = 12, 8


def summary(lines: LineCount) -> str:
    counted = _(
        "Lines of code, without blank lines and comments: {lines}, counted by {counter} {version}.",
        lines=number(lines.total),
        counter=lines.counter,
        version=lines.counter_version,
    )
    sentences = [counted, _origin(lines)]
    if lines.exclude:
        patterns, files = _listed(lines.exclude), number(lines.excluded_files)
        sentences.append(_("Paths left out: {patterns} (files: {files}).", patterns=patterns, files=files))
    if lines.submodules:
        sentences.append(_("Submodules left out: {paths}.", paths=_listed(lines.submodules)))
    if others := [f"{each.language} ({number(each.lines)})" for each in lines.other_languages]:
        sentences.append(_("Lines not counted as code: {languages}.", languages=_listed(others)))
    return prose(*sentences)


def _origin(lines: LineCount) -> str:
    if lines.commit is None:
        return _("The files belong to no git commit.")
    if lines.ref:
        return _("The files are those of {ref}, commit {commit}.", ref=lines.ref, commit=lines.commit)
    if lines.dirty:
        return _("The files are those of commit {commit}, with uncommitted changes.", commit=lines.commit)
    return _("The files are those of commit {commit}, unchanged.", commit=lines.commit)


def _listed(names: Sequence[str]) -> str:
    shown = [shortened(name) for name in names[:NAMES_SHOWN]]
    return ", ".join(shown + (["…"] if len(names) > NAMES_SHOWN else []))


def section(lines: LineCount) -> dict[str, object]:
    return {"title": _("The size of the code"), "table": asdict(_language_table(lines))}


def _language_table(lines: LineCount) -> TextTable:
    rows = [(each.language, each.files, each.lines) for each in lines.languages[:LANGUAGES_SHOWN]]
    if rest := lines.languages[LANGUAGES_SHOWN:]:
        rows.append((_("Other languages"), sum(each.files for each in rest), sum(each.lines for each in rest)))
    return TextTable(
        (_("Programming language"), _("Files"), _("Lines of code"), _("Share of lines")),
        [(name, number(files), number(count), exact_percent(count / lines.total)) for name, files, count in rows],
        summary(lines),
    )
