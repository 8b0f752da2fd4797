"""Work out earlier nights again from tonight's inputs, cut at each night."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from faultcast.analysis.build_result import Fitted
from faultcast.analysis.limits.good_news import improved, restatements, witnesses
from faultcast.analysis.pipeline import BRIEF, evaluate
from faultcast.analysis.result import Result
from faultcast.core.errors import InputError
from faultcast.core.failure_data import Counts, Times
from faultcast.core.user_files import folder_name
from faultcast.inputs.cases.case import Case
from faultcast.inputs.cases.changes import compare, last_created, without_triage
from faultcast.inputs.cases.earlier_runs import Restatement, Snapshot
from faultcast.inputs.cases.from_portfolio import Count
from faultcast.inputs.counting.observation import Observation
from faultcast.inputs.pull import Pulled
from faultcast.portfolio.history.database import History

SPACED_NIGHTS = 4
# No limit rests on a growth model, unless the product names one.
STAGES = replace(BRIEF, fit=lambda case: BRIEF.fit(case) if case.product.model else Fitted({}, {}, None, {}))


@dataclass(frozen=True, eq=False)
class Past:
    """What it takes to restate a product's earlier nights."""

    case: Case
    pulled: Pulled
    count: Count
    history: History

    def restated(self, tonight: Snapshot) -> Case | None:
        """Give the case with its earlier nights restated, or None if no change of state calls for that."""
        context, name = self.case.context, self.case.product.name
        last, keys = context.earlier_runs[-1], {}
        if context.is_upgrade:
            # A limit that breaks tonight may have been broken all along, by this release's reckoning.
            begun = [key for key in tonight.limits if tonight.states.get(key) == "firing" != last.states.get(key)]
            keys = {next(self.history.runs_back(name))[0]: begun} if begun else {}
        for key in improved(last, tonight):
            for run in nights_to_restate(self.history, name, key, tonight.limits[key].judged_by):
                keys.setdefault(run, []).append(key)
        found = [each for run in sorted(keys) for each in self._restate(run, keys[run])]
        return replace(self.case, context=context.model_copy(update={"restated": tuple(found)})) if keys else None

    def _restate(self, run: str, keys: Sequence[str]) -> Iterator[Restatement]:
        then = next(snapshot for name, snapshot in self.history.runs_back(self.case.product.name) if name == run)
        try:
            again = self._again(run, then)
        except InputError:  # Nothing is left of that night.
            return restatements(self.case, keys, then, None, {})
        return restatements(self.case, keys, then, again.snapshot, again.moves)

    def _again(self, run: str, then: Snapshot) -> Result:
        case, export, seen = self.case, self.pulled.export, self.case.observation
        assert seen is not None
        # After an upgrade, a word that is read otherwise would pass for triage.
        records = None if case.context.is_upgrade else self.history.records(case.product.name, run)
        since, data, undo = then.observed_until, export.content, None
        # What was known then belongs to that night, even if its dates now say later.
        if isinstance(data, Counts | Times):
            end, rows = then.extent or (np.inf, 0)
            reached = (data.ends if isinstance(data, Counts) else data.times)[:rows].max(initial=end)
            export = replace(export, content=data.until(reached))
        elif since and seen.ledger is not None and seen.tally.observed_until:
            if records is not None:
                also_open = self.history.also_open(case.product.name, run)
                undo = partial(without_triage, before=records, also_open=also_open, now=seen.ledger, since=since)
            known = None if records is None else last_created(records, seen.ledger)
            export = replace(export, end=min(max(since, known or since), seen.tally.observed_until))
        past = {"issued": then.issued, "tracked": False, "earlier_runs": (then,), "dormant_after_weeks": None}
        pulled = _CutSource(self.pulled.source, export, self.pulled.effort, cache=self.pulled.cache, undo=undo)
        again = self.count(pulled, case.product, case.context.model_copy(update=past), case.related, case.lines)
        ledger, changes = again.observation.ledger if again.observation else None, None
        if records is not None and ledger is not None and isinstance(data, pd.DataFrame) and since:
            changes = compare(records, ledger, data["id"], since, lambda _: None)
        # More code removes no fault, so a density is restated at tonight's size.
        return evaluate(replace(again, changes=changes, lines=case.lines), STAGES)


@dataclass(frozen=True, eq=False)
class _CutSource(Pulled):
    """A source that ends on an earlier night, and whose records are counted without the triage since."""

    undo: Callable[[Observation], Observation] | None = None

    def observe(self, *arguments: Any, **options: Any) -> Observation:
        seen = super().observe(*arguments, **options)
        return self.undo(seen) if self.undo else seen


def nights_to_restate(history: History, product: str, key: str, judged_by: str) -> list[str]:
    """Choose the runs to restate: the first, the worst, the last, and a few between, so that no slow leak passes."""
    nights = witnesses(key, judged_by, history.runs_back(product))
    latest = [run for run, _ in nights[-1:]]
    while len(nights) > 1 and nights[-1][1].is_held:  # The choice must stay the same for as long as it holds.
        nights.pop()
    levels = {run: standing.level for run, standing in nights if standing.level is not None}
    kept = [run for run in levels if history.has_folder(product, run)] or list(levels)
    spaced = (kept[round(place)] for place in np.linspace(0, len(kept) - 1, SPACED_NIGHTS) if kept)
    worst = sorted(kept, key=levels.__getitem__)[-1:]
    return sorted({*spaced, *worst, *(run for run, _ in nights[-1:]), *latest})


def runs_to_keep(history: History, product: str) -> set[str]:
    """Name, as folder/run, the runs whose records a recovery would be checked against."""
    return {
        f"{folder_name(product)}/{run}"
        for last in history.earlier_runs(product, 1)
        for key, standing in last.limits.items()
        if not standing.is_met
        for run in nights_to_restate(history, product, key, standing.judged_by)
    }
