"""From the edits that a ref can reach to its weekly exposure, and to the folders that probably hold its faults."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any, Self

import pandas as pd

from faultcast.core.sqlite import checksum
from faultcast.core.text.causes import because
from faultcast.core.version_names import line_of, version_order
from faultcast.inputs.repository import git
from faultcast.inputs.repository.changes import Edit, edits_by_commit
from faultcast.inputs.repository.clone import Clone
from faultcast.inputs.repository.facts import Code, CodeHistory, Folder, RepositoryFacts, Weekly
from faultcast.inputs.repository.fixes import Fault, Ticket
from faultcast.inputs.repository.programs import ProgramError
from faultcast.inputs.repository.refs import UnusableError

WEEK = 7 * 86400
# Ten times the lines in one file bring under three times the faults, and a day's files count a little less each.
FILE_POWER, DAY_POWER = 0.35, 0.9
DELETED_HALF_LIFE = 39
LINES, LATEST_WEEKS, LATELY_WEEKS, FIX_WEEKS = 9, 4, 26, 156
# A folder with more of the code than this is taken apart.
LARGEST_SHARE, SHOWN, LEAST_FIXES, LEAST_LINKED = 0.2, 5, 30, 0.3


@dataclass(frozen=True, eq=False)
class Exposures:
    """A reader of the code's history, which the versions of a product share."""

    clone: Clone
    facts: RepositoryFacts
    fixes: tuple[str, ...]
    """The commits that fixed a fault lately."""
    fixed_since: int
    _edits: dict[str, Sequence[Edit]] = field(default_factory=dict)

    @classmethod
    def of(cls, clone: Clone, facts: RepositoryFacts, tickets: Sequence[Ticket], linked: Sequence[Fault]) -> Self:
        since = clone.committed - FIX_WEEKS * WEEK
        latest = (max(fault.fixes, key=lambda fix: (len(fix.parents) < 2, fix.committed)) for fault in linked)
        fixes = [fix.commit for fix in latest if clone.time_of(fix.commit, fix.committed) > since]
        # Where few of the fixed faults are linked, those few say little about where the faults are.
        is_fair = len(fixes) >= LEAST_LINKED * sum(each.is_fixed and each.resolved > since for each in tickets)
        fixed_since = sum(each.is_fixed and each.resolved > clone.committed + WEEK for each in tickets)
        return cls(clone, facts, tuple(sorted(set(fixes))) if is_fair else (), fixed_since)

    def history(self, version: str | None, new_since: str | None) -> CodeHistory:
        """Read the main line, the chosen version, and the newest version of each recent line."""
        tags = dict(sorted(self.facts.tags.items(), key=lambda tag: version_order(tag[0])))
        newest = {line_of(name): name for name in tags}
        given = None
        if new_since:
            if not (commit := tags.get(new_since) or git.commit_of(self.clone.folder, new_since)):
                raise UnusableError(because("new-since-unknown", ref=new_since))
            given = new_since, commit

        def before(name: str | None) -> tuple[str, str] | None:
            earlier = [other for line, other in newest.items() if name is None or line < line_of(name)]
            return (".".join(map(str, line_of(earlier[-1]))), tags[earlier[-1]]) if earlier else None

        try:
            names = [name for line, name in newest.items() if not version or line < line_of(version)][-LINES:]
            main, ever = self._read("", self.clone.commit, given or before(None), self.fixes)
            releases = {name: self._read(name, tags[name], before(name), None)[0] for name in names}
            if version in tags:
                since = given or before(version)
                releases[version] = self._read(f"{version} chosen", tags[version], since, self.fixes)[0]
        except ProgramError:
            raise self.clone.unreadable from None
        finally:
            self.clone.cache.save()
        return CodeHistory(
            written=ever,
            main=main,
            releases=releases,
            last_week=self.clone.committed / WEEK,
            fixed_since=self.fixed_since,
            version=version,
        )

    def _read(
        self, name: str, commit: str, since: tuple[str, str] | None, fixes: Collection[str] | None
    ) -> tuple[Code, Weekly]:
        """Give a commit's code, and all the exposure ever written into it. With `fixes`, it comes in full detail."""
        graph, until = self.clone.graph, self.clone.until
        # The observation's end matters only while the main line or a release has commits after it.
        newest = max([*graph.main.values(), *(landed for *_, landed in graph.forks.values())])
        code, ever = self.clone.cache.latest(
            f"exposure {name} {checksum(repr(self.clone.code))}",
            (commit, since, fixes, FILE_POWER, DAY_POWER, graph.rebased, until if until < newest else None),
            lambda: [value.to_dict() for value in self._of(commit, since, fixes)],
        )
        return Code.model_validate(code), Weekly.model_validate(ever)

    def _of(self, commit: str, since: tuple[str, str] | None, fixes: Collection[str] | None) -> tuple[Code, Weekly]:
        times = self._commits(commit)
        unread = [each for each in (*times, *(fixes or ())) if each not in self._edits]
        self._edits.update(edits_by_commit(self.clone, unread))
        table, files = self._table(times)
        kept, found = table[table["kind"] != "deleted"], dict[str, Any]()

        def weekly(rows: pd.DataFrame, column: str) -> Weekly:
            return Weekly.of(rows["week"].to_numpy(float), rows[column].to_numpy(float))

        if since:
            old = self._commits(since[1])
            new = kept[~kept["commit"].isin(old.keys())]
            parted = max((time for each, time in times.items() if each in old), default=0)
            found = {"since": since[0], "since_week": parted / WEEK, "new": weekly(new, "exposure")}
            found["new_lines"] = int(new["written"].sum())
        if fixes is not None and len(there := kept[kept["kind"] != "emptied"]):
            there = there.assign(folder=there["path"].map(_folders(there.groupby("path")["grown"].sum().to_dict())))
            latest = there[(there["week"] > there["week"].max() - LATEST_WEEKS) & (there["written"] > 0)]
            latest = latest.groupby(["day", "folder"]).agg(week=("week", "max"), lines=("written", "sum"))
            place = dict(zip(there["file"], there["folder"], strict=True))
            fixed = [{place.get(files.get(edit.path)) for edit in self._edits.get(fix, ())} - {None} for fix in fixes]
            found |= {
                "lines": weekly(table, "written"),
                "growth": weekly(table, "grown"),
                "latest": [(week, name, lines) for (_, name), week, lines in latest.itertuples()],
                "folders": _riskiest(there, [names for names in fixed if names]),
            }
        # A deleted file explains the tickets of its time, and those come to count for less.
        untouched = table["week"].max() - table.groupby("file")["week"].transform("max")
        gone_for = untouched.where(table["kind"] == "deleted", 0)
        ever = table.assign(exposure=table["exposure"] * 0.5 ** (gone_for / DELETED_HALF_LIFE))
        return Code(exposure=weekly(kept, "exposure"), **found), weekly(ever, "exposure")

    def _commits(self, commit: str) -> dict[str, int]:
        """Give the time of each commit that a commit can reach, parents first. A merge writes nothing of its own."""
        options = "--timestamp", "--no-merges", "--topo-order", "--reverse"
        rows = (row.split() for row in git.ask(self.clone.folder, "rev-list", *options, commit, "--").splitlines())
        times = {each: self.clone.time_of(each, int(committed)) for committed, each in rows}
        return {each: time for each, time in times.items() if time <= self.clone.until}

    def _table(self, times: Mapping[str, int]) -> tuple[pd.DataFrame, dict[str, int]]:
        """List the edits of the product's own files, each with its file's last path and fate, and number every path."""
        files, last, generated = dict[str, int](), dict[int, Edit](), set[int]()
        rows: list[tuple[str, float, int, int, int, int]] = []
        for commit, time in times.items():
            for edit in self._edits[commit]:
                file = files.get(edit.former_path or edit.path, len(rows))
                if edit.kind in ("created", "generated"):
                    # A file that comes back is the same file, unless the first one has moved away.
                    file = file if file in last and last[file].path == edit.path else len(rows)
                    (generated.add if edit.kind == "generated" else generated.discard)(file)
                files[edit.path], last[file] = file, edit
                rows.append((commit, time / WEEK, time // 86400, file, edit.written, edit.grown))
        is_own = cache(self.clone.code.holds)
        own = {file: edit for file, edit in last.items() if file not in generated and is_own(edit.path)}
        columns = ["commit", "week", "day", "file", "written", "grown", "path", "kind"]
        table = pd.DataFrame(
            [(*row, own[row[3]].path, own[row[3]].kind) for row in rows if row[3] in own], columns=columns
        )
        lines = table["written"].astype(float)
        in_file = lines.groupby([table["file"], table["day"]]).transform("sum")
        exposure = lines / in_file.clip(lower=1) * ((1 + in_file) ** FILE_POWER - 1)
        in_day = exposure.groupby(table["day"]).transform("sum")
        return table.assign(exposure=exposure * (1 + in_day) ** (DAY_POWER - 1)), files


def _folders(sizes: Mapping[Any, int]) -> dict[str, str]:
    """Give each file the highest of its folders that is not too large a part of the whole."""
    parents = {path: [path[: at + 1] for at, letter in enumerate(path) if letter == "/"] or ["./"] for path in sizes}
    within: Counter[str] = Counter()
    for path, size in sizes.items():
        within.update(dict.fromkeys(parents[path], size))
    most = LARGEST_SHARE * sum(sizes.values())
    places = {
        path: next((name for name in names if within[name] <= most), names[-1]) for path, names in parents.items()
    }
    return {path: "".join(letter if letter.isprintable() else "?" for letter in name) for path, name in places.items()}


def _riskiest(edits: pd.DataFrame, fixed: Sequence[Collection[Any]]) -> list[Folder]:
    """Rank the folders by their changes and their fixes. `fixed` has each fix's folders."""
    if len(fixed) < LEAST_FIXES:
        return []
    age = edits["week"].max() - edits["week"]
    # This is close to the share of a change's faults that is still hidden.
    hidden, is_new = edits["exposure"] / (1 + age / LATELY_WEEKS), age < LATELY_WEEKS
    parts = {"new": hidden.where(is_new, 0), "old": hidden.mask(is_new, 0), "lines": edits["written"].where(is_new, 0)}
    sums = edits.assign(**parts).groupby("folder")[[*parts, "grown"]].sum().clip(lower=0)
    fixes = pd.Series(
        {name: sum(1 / len(names) for names in fixed if name in names) / len(fixed) for name in sums.index}
    )
    # The latest changes have had no time to show in the fixes, so those speak for half of the older code alone.
    by_changes, by_fixes = sums["new"] + sums["old"] / 2, fixes * sums["old"].sum() / 2
    shares = (by_changes + by_fixes) / max(hidden.sum(), 1e-9)
    return [
        Folder(
            name=name,
            faults=sum(name in names for names in fixed),
            share_of_faults=fixes[name],
            share_of_code=sums["grown"][name] / max(sums["grown"].sum(), 1),
            share_of_residual=shares[name],
            lines_changed=sums["lines"][name],
            reason="changes" if sums["new"][name] > by_fixes[name] else "fixes",
        )
        for name in shares.nlargest(SHOWN).index
        if shares[name] > 0
    ]
