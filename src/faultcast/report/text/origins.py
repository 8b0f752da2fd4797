"""What a repository says of when and where faults came in."""

from faultcast.analysis.result import Result
from faultcast.core.text.formatting import counted, number, percent, with_noun
from faultcast.core.text.i18n import _, prose
from faultcast.inputs.repository.facts import Folder
from faultcast.report.text.blocks import TextTable

LONGEST_NAME = 60


def repository_sentence(result: Result) -> str:
    if not (facts := result.repository):
        return ""
    counts = {name: number(getattr(facts, name)) for name in ("fixed", "linked", "dated", "sampled")}
    return prose(
        _("The tracker has {fixed} fixed faults. Commits name {linked} faults, and {dated} could be dated.", **counts),
        _("Only the latest {sampled} were tried.", **counts) if facts.sampled < facts.linked else "",
    )


def origins_sentence(result: Result) -> str:
    if (days := result.origins.median_days) is None:
        return repository_sentence(result)
    figures = {"count": number(result.origins.dated), "length": with_noun(days, "day")}
    hidden = _("Half of the {count} dated faults lay hidden for {length} or more.", **figures)
    return prose(repository_sentence(result), hidden)


def folder_table(result: Result) -> TextTable | None:
    folders = result.repository.folders if result.repository else ()
    rows = [
        (_shortened(each.name), _reason(each), percent(each.share_of_residual), percent(each.share_of_code))
        for each in folders
        if each.share_of_residual is not None
    ]
    header = _("Folder"), _("Why"), _("Share of unfound faults"), _("Share of code")
    return TextTable(header, rows, words=2) if rows else None


def _reason(folder: Folder) -> str:
    if folder.reason == "fixes":
        return counted("{n} recent fix", "{n} recent fixes", folder.faults)
    return counted("{n} line written lately", "{n} lines written lately", folder.lines_changed)


def _shortened(name: str) -> str:
    return name if len(name) <= LONGEST_NAME else f"{name[: LONGEST_NAME // 3]}…{name[-2 * LONGEST_NAME // 3 :]}"
