"""How long faults lay hidden, and the steps from that to the residual."""

from faultcast.analysis.result import Result
from faultcast.core.text.formatting import number, percent, with_noun
from faultcast.core.text.i18n import _, prose
from faultcast.report.text.blocks import TextTable
from faultcast.report.text.fit_text import equations

LONGEST_NAME = 60
DIGITS = 5


def origins_sentence(result: Result) -> str:
    parts, origins = [], result.origins
    if facts := result.repository:
        counts = {name: number(getattr(facts, name)) for name in ("fixed", "linked", "dated", "sampled")}
        parts.append(
            _(
                "The tracker has {fixed} fixed faults. Commits name {linked} faults, and {dated} could be dated.",
                **counts,
            )
        )
        if facts.sampled < facts.linked:
            parts.append(_("Only the latest {sampled} were tried.", **counts))
        parts.append(_("Versions with a tag or a branch: {count}.", count=number(len(facts.branched))))
    if origins.median_days is not None:
        figures = {"count": number(origins.dated), "length": with_noun(origins.median_days, "day")}
        parts.append(_("Half of the {count} dated faults lay hidden for {length} or more.", **figures))
    return prose(*parts)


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


def calculation(result: Result) -> TextTable | None:
    if not (result.estimate and (given := result.estimate.latent)):
        return None
    c = {name: number(value, DIGITS) for name, value in given.constants.items()}
    window, total = c["window"], given.pace * given.weeks
    beyond = f"H − a + ({c['long_factor']} − 1) × max(H − {c['long_hiding']}, 0)"
    steps = [
        (_("Pace of the whole tracker, in faults a week"), "P", given.pace),
        (_("Weeks since the code left the main line"), "a", given.code_age),
        (_("Age of the tracker, in weeks"), "T", given.tracker_age),
        (
            _("Median hiding in other projects"),
            f"m = {c['prior_median']} × (T / {c['prior_age']})^{c['prior_power']}",
            given.prior_median,
        ),
        (_("Weeks of hiding, by other projects"), f"U = m × ln(1 + {window} / (m + a))", given.prior_weeks),
        (_("Dated faults, each weighted by how recent it is"), "n", given.dated_weight),
        (
            _("Weeks of hiding, by the dated faults, each hidden for H"),
            f"D = mean(clip({beyond}, 0, {window}))",
            given.dated_weeks,
        ),
        (
            _("Share of the dated faults"),
            f"s = (1 − {c['prior_floor']}) × n / (n + {c['prior_faults']})",
            given.dated_share,
        ),
        (
            _("Weeks of hiding that count"),
            f"W = {c['dated_factor']} × s × D + {c['prior_factor']} × (1 − s) × U",
            given.weeks,
        ),
        (_("Median of the expected residual"), "R = P × W", total),
        (_("Spread of its logarithm"), "σ", given.spread),
    ]
    if given.new_weeks is not None:
        older = "" if given.previous_age is None else f" − W(a = {number(given.previous_age, DIGITS)})"
        steps.append((_("The part that is new in this release line"), f"P × (W{older})", given.pace * given.new_weeks))
    if given.curve_median is not None:
        blended = given.weight * total + (1 - given.weight) * given.curve_median
        steps += [
            (_("Median by the growth curve"), "G", given.curve_median),
            (
                _("Both together"),
                f"{number(given.weight, DIGITS)} × R + {number(1 - given.weight, DIGITS)} × G",
                blended,
            ),
        ]
    note = _(
        "The 90% range is about R × exp(±1.645 σ), widened by Poisson scatter. The constants: {constants}.",
        constants=equations(given.constants, DIGITS),
    )
    rows = [(name, formula, number(value, DIGITS)) for name, formula, value in steps]
    return TextTable((_("Step"), _("Formula"), _("Value")), rows, note)
