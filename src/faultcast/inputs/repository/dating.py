"""Date a tracker's faults and releases from its repository."""

import logging
import math
import os
from collections import defaultdict
from collections.abc import Collection, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple, Self
from zoneinfo import ZoneInfo

import pandas as pd

from faultcast.core.deadline import stop_if_abandoned
from faultcast.core.errors import InputError
from faultcast.core.text.causes import because
from faultcast.inputs.repository import git
from faultcast.inputs.repository.blame import Blamer, Suspect
from faultcast.inputs.repository.cache import Cache, open_cache
from faultcast.inputs.repository.facts import RepositoryFacts
from faultcast.inputs.repository.folders import faulty_folders, folders_at
from faultcast.inputs.repository.history import (
    Fix,
    UnusableError,
    branched_at,
    commit_at,
    fixes_up_to,
    main_line,
    refs_by_version,
    refs_of,
)
from faultcast.inputs.repository.links import LinkRules, ticket_key
from faultcast.settings.product import Product

DAY, THREE_YEARS = 86400, 3 * 365 * 86400
MOST_FAULTS, LEAST_LINKED, ENOUGH_LINKS = 3000, 0.1, 30
# A bare number long after its ticket was closed means something else.
LATEST_FIX = 90 * DAY
MOST_UNREADABLE = 0.1
MOST_FROM_IMPORT, IMPORTED_FILES, EARLIER_FAULTS = 0.25, 20, 5

progress = logging.getLogger("faultcast.progress")


class Fault(NamedTuple):
    row: int
    created: int
    fixes: list[Fix]


@dataclass(frozen=True)
class Repository:
    folder: Path
    pattern: str | None
    cache: Path

    @classmethod
    def of(cls, product: Product, cache: Path) -> Self:
        assert product.repository is not None
        return cls(product.repository, product.link_pattern, cache)

    def date(
        self, faults: pd.DataFrame, versions: Collection[str], end: datetime, zone: str, tracker: str
    ) -> tuple["pd.Series[pd.Timestamp]", RepositoryFacts]:
        """Date the faults by the fixes made up to `end`. `faults` has the columns id, created, resolved and fixed."""
        refs = refs_of(self.folder)
        tip, until = main_line(self.folder, refs), int(end.replace(tzinfo=ZoneInfo(zone)).timestamp())
        keys = [ticket_key(key) for key in faults["id"]]
        grafts = "".join(ref.commit for ref in refs if ref.name.startswith("refs/replace/"))
        with open_cache(self.cache, self.folder, grafts) as cache:
            fixes = fixes_up_to(self.folder, tip, LinkRules.of(keys, tracker, self.pattern), cache)
            created, resolved = (_seconds(faults[name], zone) for name in ("created", "resolved"))
            linked = _link(zip(faults.index, keys, created, resolved, strict=True), fixes, until)
            fixed = int(faults["fixed"].sum())
            if not linked or len(linked) < min(LEAST_LINKED * fixed, ENOUGH_LINKS):
                raise UnusableError(because("repository-unlinked", linked=len(linked), fixed=fixed))
            sample = sorted(linked, key=lambda fault: -fault.created)[:MOST_FAULTS]
            origins = _origins(sample, self._suspects(sample, tip, cache))
            latest = max((fault.created for fault, _ in origins), default=0)
            recent = [(fault, origin) for fault, origin in origins if fault.created > latest - THREE_YEARS]
            self._refuse_import(recent, created, cache)
            commit = commit_at(self.folder, tip, until, cache) or tip
            tree = cache.get("folders", "")
            if not tree or tree[0] != commit:
                cache.put("folders", "", tree := (commit, *folders_at(self.folder, commit)))
            matched = refs_by_version(refs, versions)
            times = {
                name: cache.once("branched", ref.commit, lambda ref=ref: branched_at(self.folder, ref.commit, tip))  # type: ignore[misc]
                for name, ref in sorted(matched.items())
            }
        days = {
            name: datetime.fromtimestamp(time, ZoneInfo(zone)).date()
            for name, time in times.items()
            if 0 < time <= until
        }
        facts = RepositoryFacts(
            commit=commit,
            fixed=fixed,
            linked=len(linked),
            sampled=len(sample),
            dated=len(origins),
            branched=days,
            tags={name: matched[name].commit for name in days},
            folders=tuple(faulty_folders([origin.path for _, origin in recent], *tree[1:])),
        )
        moments = pd.to_datetime([origin.time for _, origin in origins], unit="s", utc=True).tz_convert(zone)
        return pd.Series(moments.tz_localize(None).normalize(), [fault.row for fault, _ in origins]), facts

    def _suspects(self, faults: list[Fault], tip: str, cache: Cache) -> dict[str, list[Suspect]]:
        """Blame each fix that the cache lacks, on every core. Each is stored at once, so a run can be resumed."""
        blamer, known, todo = Blamer(self.folder, tip), {}, []
        # The faults come latest first, so a fix is left with the time of its earliest ticket.
        for fix, before in {fix.commit: (fix, fault.created) for fault in faults for fix in fault.fixes}.values():
            searched, found = cache.get("suspects", fix.commit) or (math.inf, [])
            known[fix.commit] = [Suspect(*each) for each in found]
            if searched > before or not (fix.faulty or blamer.ignored.isdisjoint(each[0] for each in found)):
                todo.append((fix, before))
        with TemporaryDirectory(prefix="faultcast-blame-") as scratch:
            (ignored := Path(scratch, "ignored")).write_text("".join(f"{commit}\n" for commit in blamer.ignored))
            pool, failures = ThreadPoolExecutor((os.cpu_count() or 1) + 1), []
            try:
                jobs = [pool.submit(blamer.suspects, fix, before, ignored) for fix, before in todo]
                for done, ((fix, before), job) in enumerate(zip(todo, jobs, strict=True)):
                    stop_if_abandoned()
                    try:
                        known[fix.commit] = job.result()
                        cache.put("suspects", fix.commit, (before, known[fix.commit]))
                    except InputError as error:
                        failures.append(error)
                    if done % max(len(todo) // 20, 1) == 0:
                        progress.info("Dating faults: %d of %d fixes", done + 1, len(todo))
            finally:
                pool.shutdown(cancel_futures=True)
        if len(failures) > MOST_UNREADABLE * len(known):
            is_partial = any(
                key.endswith(".promisor") for key in git.listed(self.folder, "config", "--list", "--name-only")
            )
            raise UnusableError(because("repository-partial")) if is_partial else failures[0]
        return known

    def _refuse_import(self, recent: list[tuple[Fault, Suspect]], created: list[float], cache: Cache) -> None:
        """Refuse a history whose first commit brought in older code, if that cuts many of the ages short."""

        def is_import(root: Suspect) -> bool:
            arguments = "ls-tree", "-r", "--name-only", "--full-tree", root.commit
            files = cache.once("files", root.commit, lambda: len(git.listed(self.folder, *arguments)))
            return files >= IMPORTED_FILES or sum(time < root.time for time in created) >= EARLIER_FAULTS

        cut = [root for fault, root in recent if root.is_root and fault.created - root.time < THREE_YEARS]
        if len(cut) > MOST_FROM_IMPORT * len(recent) and is_import(cut[0]):
            raise UnusableError(because("repository-imported", count=len(cut), dated=len(recent)))


def _seconds(moments: "pd.Series[pd.Timestamp]", zone: str) -> list[float]:
    aware = moments.dt.tz_localize(zone, ambiguous=[False] * len(moments), nonexistent="shift_forward")  # type: ignore[arg-type]
    return list((aware - pd.Timestamp(0, tz="UTC")).dt.total_seconds())


def _link(faults: Iterable[tuple[int, str, float, float]], fixes: Iterable[Fix], until: int) -> list[Fault]:
    by_ticket, linked = defaultdict(list), []
    for fix in fixes:
        for ticket in fix.tickets if fix.time <= until else ():
            by_ticket[ticket].append(fix)
    for row, key, created, resolved in faults:
        own = by_ticket.get(key, [])
        if key.isdigit():
            own = [fix for fix in own if not (fix.time < created - DAY or fix.time > resolved + LATEST_FIX)]
        if own:
            # A merge may bring in more than the fix, so it speaks only where no commit does.
            linked.append(Fault(row, int(created), [fix for fix in own if len(fix.parents) < 2] or own))
    return linked


def _origins(faults: Iterable[Fault], suspects: dict[str, list[Suspect]]) -> list[tuple[Fault, Suspect]]:
    """Take for each fault the newest suspect from before its ticket (R-SZZ)."""
    origins = []
    for fault in faults:
        fixes = [fix for fix in fault.fixes if fix.faulty] or fault.fixes
        if earlier := [each for fix in fixes for each in suspects[fix.commit] if each.time <= fault.created]:
            origins.append((fault, max(earlier, key=lambda each: each.time)))
    return origins
