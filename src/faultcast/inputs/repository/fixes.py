"""The commits that fixed each fault, and whether a clone with few of them is the tracker's at all."""

import re
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from statistics import median
from typing import NamedTuple

from faultcast.core.sqlite import checksum
from faultcast.core.text.causes import Cause, because
from faultcast.inputs.repository import git
from faultcast.inputs.repository.clone import Clone
from faultcast.inputs.repository.links import LinkRules, faulty_commits
from faultcast.inputs.repository.refs import is_ancestor
from faultcast.inputs.repository.releases import IN_USE, spelling

DAY, YEAR = 86400, 365 * 86400
# A bare number long after its ticket was closed means something else.
LATEST_FIX = 90 * DAY
# So many links at fitting times show that an unknown address is the tracker's.
ENOUGH_FOR_ADDRESS = 5
RECENT_COMMITS, RECENT_FIXES, CLOSED_WITHIN, MANY_KEYS, LEAST_VERSIONS = 5000, 100, 30 * DAY, 30, 3
FORM = "--format=%H %ct %P%n%B"


class Fix(NamedTuple):
    commit: str
    committed: int
    parents: list[str]
    tickets: list[str]
    faulty: list[str]
    """The commits that its message blames."""


class Ticket(NamedTuple):
    row: int
    key: str
    created: float
    resolved: float
    """NaN while it is open."""
    is_fixed: bool
    versions: list[str]
    fixed_by: list[str]
    """The commits that the tracker names."""

    def fits(self, fix: Fix, landed: int) -> bool:
        """Tell whether a commit was made at a time when its number could mean this ticket."""
        return not (self.key.isdigit() and (fix.committed < self.created - DAY or landed > self.resolved + LATEST_FIX))


class Fault(NamedTuple):
    row: int
    created: int
    fixes: list[Fix]


def link(clone: Clone, tickets: Sequence[Ticket], rules: LinkRules) -> list[Fault]:
    """Find the fixes that were made by the clone's `until`, from the tracker's word and the commits' messages."""

    def landed(fix: Fix) -> int:
        return clone.time_of(fix.commit, fix.committed)

    by_key = {ticket.key: ticket for ticket in tickets}
    named: dict[str, list[tuple[Ticket, Fix]]] = defaultdict(list)
    for fix in _naming_commits(clone, rules):
        for name in fix.tickets if landed(fix) <= clone.until else ():
            project, _, key = name.rpartition("\n")
            if key in by_key:
                named[project].append((by_key[key], fix))
    fixes: dict[int, dict[str, Fix]] = defaultdict(dict)
    for project, mentions in named.items():
        fitting = [(ticket, fix) for ticket, fix in mentions if ticket.fits(fix, landed(fix))]
        count, mentioned = (len({ticket.key for ticket, _ in each}) for each in (fitting, mentions))
        # Another tracker's numbers fit a few tickets by chance.
        by_chance = mentioned >= MANY_KEYS and count < min(mentioned / 2, len(tickets) / 10)
        if not by_chance and (not project or count >= max(ENOUGH_FOR_ADDRESS, mentioned / 2)):
            for ticket, fix in fitting:
                fixes[ticket.row][fix.commit] = fix
    commits = _read_commits(clone, {each for ticket in tickets for each in ticket.fixed_by})
    closing, linked = {fix.commit: fix for fix in commits if landed(fix) <= clone.until}, []
    for ticket in tickets:
        stated = {each: closing[each] for each in ticket.fixed_by if each in closing}
        own = fixes.get(ticket.row, {})
        # A merge may bring in more than the fix, so it speaks only where no commit does.
        chosen = {key: fix for key, fix in (own | stated).items() if len(fix.parents) < 2} or stated or own
        if chosen:
            linked.append(Fault(ticket.row, int(ticket.created), sorted(chosen.values())))
    return linked


def _naming_commits(clone: Clone, rules: LinkRules) -> list[Fix]:
    """List the commits that name a ticket. Only those since the last call are read, unless history was rewritten."""
    tip, key = clone.main.commit, checksum(repr(rules), clone.main.name)
    last, known = clone.cache.get("fixes", key) or [None, []]
    if last != tip:
        if last and not is_ancestor(clone.folder, last, tip):
            last, known = None, []
        entries = git.listed(clone.folder, "log", FORM, tip, *([f"^{last}"] if last else []), "--")
        known += (_fix(entry, tickets) for entry in entries if (tickets := rules.tickets(entry.partition("\n")[2])))
        clone.cache.put("fixes", key, (tip, known))
    return [Fix(*each) for each in known]


def _read_commits(clone: Clone, commits: Collection[str]) -> Iterator[Fix]:
    if found := git.present(clone.folder, commits):
        entries = git.ask(clone.folder, "log", "-z", "--no-walk", FORM, "--stdin", given=found).split("\0")[:-1]
        yield from (_fix(entry, []) for entry in entries)


def _fix(entry: str, tickets: list[str]) -> Fix:
    about, _, message = entry.partition("\n")
    commit, committed, *parents = about.split()
    return Fix(commit, int(committed), parents, tickets, faulty_commits(message))


def why_unrelated(clone: Clone, tickets: Sequence[Ticket], rules: LinkRules) -> Cause | None:
    """Look for evidence that a clone is another product's. Silent commit messages alone are none."""
    agreeing = _releases_agree(clone, tickets)
    if agreeing is not None:
        return None if agreeing else because("other-versions")
    times, keys = clone.cache.latest("recent", clone.commit, lambda: _recent_commits(clone))
    foreign = {key: count for key, count in keys.items() if key.casefold() not in rules.projects}
    # Where products share a repository, the others' keys are to be expected.
    if foreign and not clone.code.folders and foreign[key := max(foreign, key=foreign.__getitem__)] >= len(times) / 10:
        return because("other-tickets", key=key)
    closed = sorted(ticket.resolved for ticket in tickets if ticket.is_fixed and ticket.resolved <= clone.until)
    latest = closed[-RECENT_FIXES:]
    met = sum(bisect_left(times, time - CLOSED_WITHIN) < bisect_left(times, time + DAY) for time in latest)
    is_idle = len(latest) >= IN_USE and met < len(latest) / 2
    return because("idle-history", met=met, fixed=len(latest)) if is_idle else None


def _releases_agree(clone: Clone, tickets: Sequence[Ticket]) -> bool | None:
    """Tell whether faults are reported against versions near the days of their tags, or None if too few are known."""
    reported = defaultdict(list)
    for ticket in tickets:
        for name in ticket.versions:
            reported[name].append(ticket.created)
    middles = {name: median(times) for name, times in reported.items() if len(times) >= IN_USE and spelling(name)}
    days = {name: each.released for name, each in clone.releases.items() if each.released and "." in name}
    first = min(middles.values(), default=clone.until)
    meanwhile = sum(first - YEAR <= day <= clone.until for day in days.values())
    near = sum(abs(days[name] - middle) < YEAR for name, middle in middles.items() if name in days)
    possible = min(meanwhile, sum("." in name for name in middles))
    return near >= possible / 2 if possible >= LEAST_VERSIONS else None


def _recent_commits(clone: Clone) -> tuple[list[int], dict[str, int]]:
    """Give the recent commits' times, and how many tickets they name of each project that they often name."""
    entries = git.listed(clone.folder, "log", f"--max-count={RECENT_COMMITS}", "--format=%H %ct %s", clone.commit, "--")
    times = sorted(clone.time_of(commit, int(time)) for commit, time, *_ in map(str.split, entries))
    keys = Counter(project for project, _ in set(re.findall(r"\b(?!CVE|GH-|PR-)([A-Z]{2,})-(\d+)", "\n".join(entries))))
    return times, {project: count for project, count in keys.items() if count >= MANY_KEYS}
