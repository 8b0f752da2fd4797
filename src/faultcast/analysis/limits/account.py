"""An account of a move in a residual that follows the code: what the changes, time and the tickets each did."""

from collections import Counter
from datetime import timedelta

from faultcast.core.text.causes import Cause, because
from faultcast.forecast.estimate import Forecast
from faultcast.inputs.cases.case import Case
from faultcast.inputs.cases.earlier_runs import Snapshot


def code_figures(case: Case, forecast: Forecast) -> dict[str, float]:
    """Give what tonight's account and the next one need."""
    inputs, latent, seen = forecast.estimate.code, forecast.estimate.latent, case.observation
    if not (inputs and latent and seen and seen.code and forecast.hidden_exposure):
        return {}
    then, now = (
        case.context.earlier_runs[-1].observed_until if case.context.earlier_runs else None,
        seen.tally.observed_until,
    )
    return {
        "faults per exposure": inputs.rate * inputs.level * latent.weight,
        "exposure": inputs.hidden,
        "exposure as of the last run": forecast.hidden_exposure(
            (then - now) / timedelta(weeks=1) if then and now else 0
        ),
        "exposure kept": sum(seen.code.chosen.exposure.amounts),
        "lines written": round(sum(seen.code.chosen.lines.amounts)),
        "new since": seen.code.chosen.since_week,
        "last change": max((week for week, _, _ in seen.code.chosen.latest), default=0),
    }


def account(case: Case, now: Snapshot, key: str, title: str) -> Cause | None:
    """Split the move of the whole residual into parts that add up, or give None if the two runs do not compare."""
    old, new = case.context.earlier_runs[-1].figures, now.figures
    if "exposure" not in old or "exposure" not in new:
        return None
    move, scale = round(new[key] - old[key]), old["faults per exposure"]
    has_changed = new["exposure kept"] != old["exposure kept"]
    between = new["exposure as of the last run"] if has_changed else old["exposure"]
    by_code, by_time = round(scale * (between - old["exposure"])), round(scale * (new["exposure"] - between))
    parts = [
        because("account-added", what=merged(case, now), count=by_code)
        if by_code > 0
        else because("account-removed", count=-by_code),
        because("account-time" if by_time < 0 else "account-unfetched", count=abs(by_time)),
        because("account-tickets", effect=(by_tickets := move - by_code - by_time)),
    ]
    why = tuple(part for part, size in zip(parts, (by_code, by_time, by_tickets), strict=True) if size)
    name = "moved-up" if move > 0 else "moved-down" if move else "moved-not"
    return because(name, title=title, count=abs(move), why=why) if why else None


def merged(case: Case, now: Snapshot) -> Cause:
    """Say how many lines came in since the last run, and where if most came into one folder."""
    last, history = case.context.earlier_runs[-1].figures, case.observation.code if case.observation else None
    if not history or (lines := round(now.figures["lines written"] - last["lines written"])) <= 0:
        return because("history-changed")
    folders: Counter[str] = Counter()
    for week, folder, written in history.chosen.latest:
        folders[folder] += written if week > last["last change"] else 0
    for folder, written in folders.most_common(1):
        if 2 * written > lines and folder != "./":
            return because("merged-in" if written >= 0.9 * lines else "merged-mostly-in", lines=lines, folder=folder)
    return because("lines-merged", lines=lines)
