"""What a repository says of when and where faults came in."""

from faultcast.analysis.result import Result
from faultcast.core.text.formatting import number, percent, with_noun
from faultcast.core.text.i18n import _, prose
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
    if not (result.repository and result.repository.folders):
        return None
    rows = [
        (_shortened(each.name), number(each.faults), percent(each.share_of_faults), percent(each.share_of_code))
        for each in result.repository.folders
    ]
    note = _("These folders had the most faults for their size, among the dated faults of the last three years.")
    return TextTable((_("Folder"), _("Faults"), _("Share of faults"), _("Share of code")), rows, note)


def _shortened(name: str) -> str:
    return name if len(name) <= LONGEST_NAME else f"{name[: LONGEST_NAME // 3]}…{name[-2 * LONGEST_NAME // 3 :]}"
