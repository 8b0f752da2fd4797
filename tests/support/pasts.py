"""Synthetic products under every alertable metric at once, and ways to edit their past."""

import shutil
import subprocess
from dataclasses import dataclass

import numpy as np
import pandas as pd

from faultcast.portfolio.history.restate import STAGES
from faultcast.settings.metric_catalogue import ALERTABLE, HAVE_A_USUAL
from support import synthetic
from support.files import tool, write
from support.nights import Nights
from support.repository import git, python
from support.synthetic import START, WEEK

DAY, DATES = pd.Timedelta(days=1), ("Created", "Resolved", "Introduced")
SCOPES = [
    *(f'metric = "{name}"' for name in ALERTABLE),
    *(f'metric = "{name}", severe = true' for name, metric in ALERTABLE.items() if metric.counts_records),
]
RELATIVE = [f'metric = "{name}"' for name in HAVE_A_USUAL]


def rules(limits, hysteresis=0):
    """`limits` has a limit for each of SCOPES and RELATIVE, or None to leave that one out."""
    forms = [f"{scope}, above" for scope in SCOPES] + [f"{scope}, times_usual" for scope in RELATIVE]
    given = (
        f"{{ {form} = {limit}, hysteresis = {hysteresis} }}" for form, limit in zip(forms, limits, strict=True) if limit
    )
    return f"alert = [{', '.join(given)}]"


@dataclass
class World:
    """A product that is read on the days after `week`."""

    table: pd.DataFrame
    week: float
    settings: str
    source: str = ""
    has_code: bool = False

    def seen(self, day):
        now = START + self.week * WEEK + day * DAY
        table = self.table[self.table["Created"] < now].copy()
        pending = table["Resolved"] >= now
        table.loc[pending, ["Status", "Resolution"]] = "Open", ""
        table = table.assign(**{name: table[name].mask(pending) for name in DATES[1:] if name in table})
        # A task shows how far the export runs.
        task = {"Issue key": "TASK-1", "Issue Type": "Task", "Status": "Closed", "Resolution": "Fixed"}
        return pd.concat([table, pd.DataFrame([task | {"Created": START, "Resolved": now - DAY / 24}], [-1])])

    def start(self, folder, notify=""):
        if self.has_code:
            write_history(folder / "code", self.table)
        write(folder / "src/app.py", python(2000))
        days = pd.date_range(START, periods=int(self.week + 60) * 7)
        pd.DataFrame({"date": days.date, "effort": 8}).to_csv(folder / "hours.csv", index=False)
        return Nights(folder, notify, STAGES)

    def night(self, nights, table, alert):
        table.to_csv(nights.folder / "jira.csv", index=False)
        source = f'source = {{ file = "jira.csv", archived = true{self.source} }}'
        summary = nights.run(f'[[product]]\nname = "app"\n{source}\n{self.settings}\n{alert}\n')["app"]
        result = nights.results.get("app") if summary.status != "failed" else None
        return [each for each in result.alerts if not each.about_source] if result else []

    def figures(self, folder, tables):
        """Each night's figure for each rule, or NaN where it cannot be judged."""
        # A limit on escapes would take the hours off the axis of time.
        asked = np.array([not (self.source and "escaped" in scope) for scope in SCOPES + RELATIVE])
        nights, alert, figures = self.start(folder), rules(np.where(asked, 1e6, 0)), []
        for table in tables:
            figures.append(row := np.full(len(asked), np.nan))
            row[asked] = [a.figure.median if a.state == "ok" else np.nan for a in self.night(nights, table, alert)]
        return np.array(figures)


def days_of(name, numbers, later=0):
    days = (f'"{number}.0" = {(START + (26 * number + later) * WEEK).date()}' for number in numbers)
    return f"{name} = {{ {', '.join(days)} }}"


def world(kind):
    if kind == "effort":
        table = synthetic.burning_down(4, total=260, dismissed=0.15, severe=0.3, fix_weeks=6)
        return World(table, 17, 'size.folder = "src"', ', effort = "hours.csv"')
    if kind == "shipping":
        table, _, released = synthetic.shipping(1, releases=5, size=70)
        days = ", ".join(f'"{name}" = {(START + week * WEEK).date()}' for name, week in released.items())
        return World(table, 106, f'size.folder = "src"\nfilter.versions = "5.0"\nreleased = {{ {days} }}')
    table = synthetic.company(3, size=50).drop(columns="planted")
    table["Resolved"] += (table["Resolved"] - table["Created"]) * 4
    table["Priority"] = np.where(np.arange(len(table)) % 3, "Major", "Critical")
    release = f'filter.versions = "5.0"\n{days_of("released", range(1, 6), 6)}\n'
    if kind == "clone":
        return World(table.drop(columns="Introduced"), 26 * 5 + 12, f'{release}repository = "code"', has_code=True)
    scope = release + days_of("branched", range(1, 6)) if kind == "release" else ""
    return World(table, 26 * 5 + 12, f'size.folder = "src"\n{scope}')


def write_history(folder, table, weeks=26 * 5 + 12):
    """Write a module each fortnight, tag one in thirteen, and fix every fourth fault in a module of the year before."""
    events = [(START + week * WEEK, f"Add module {week}", week, None) for week in range(0, weeks, 2)]
    for number, (_, row) in enumerate(table[table["Resolved"] < START + weeks * WEEK][::4].iterrows()):
        module = max((row["Created"] - START) // WEEK - 2 - number * 7 % 50, 0) // 2 * 2
        events.append((row["Resolved"], f"Fix {row['Issue key']}", module, number % 30))
    stream, files = [], {}
    for mark, (when, message, module, line) in enumerate(sorted(events), 1):
        lines = files.setdefault(module, [f"value_{module}_{place} = {place}\n" for place in range(30)])
        if line is not None:
            lines[line] = f"fixed_{mark} = {line}\n"
        stream.append(
            f"commit refs/heads/main\nmark :{mark}\ncommitter synthetic <synthetic@example.invalid> "
            f"{int(when.timestamp())} +0000\ndata {len(message)}\n{message}\n"
            f"M 644 inline m{module}.py\ndata {len(text := ''.join(lines))}\n{text}\n"
        )
        if line is None and module and module % 26 == 0:
            stream.append(f"reset refs/tags/v{module // 26}.0\nfrom :{mark}\n")
    folder.mkdir(parents=True)
    git(folder, "init", "--bare", "--initial-branch=main")
    subprocess.run([tool("git"), "fast-import", "--quiet"], cwd=folder, input="".join(stream).encode(), check=True)


def table_edit(rng, first, last):
    """Choose an edit, as its name and a function of a table and of the share of the chosen rows that it has reached.

    Only what is no triage is done to a ticket that was open on the `first` night, or that came later.
    """
    tickets = last.drop(-1)
    pools = {
        "any": tickets.index,
        "recent": tickets.index[-len(tickets) // 5 :],
        "old": tickets.index[: len(tickets) // 3],
        "open": tickets.index[tickets["Status"] == "Open"],
        "severe": tickets.index[tickets["Priority"] == "Critical"],
        "other versions": tickets.index[tickets["Affects Version/s"] != "5.0"][-80:],
    }
    pool, column = rng.choice(list(pools)), rng.choice(list(tickets))
    # Most of these stay under the tenth that the count of records notices.
    chosen = rng.sample(list(pools[pool]), min(len(pools[pool]), rng.choice([3, 12, 20, 60, 1000])))
    how = rng.choice(["delete", "backdate", "blank", "blank", "garble", "overwrite", "overwrite"])
    shift = rng.choice([-400, -60, 60, 400]) * DAY
    word = rng.choice([*tickets[column].unique()[:5], "Task", "Invalid", "Duplicate", "Minor", "1.0"])
    end = first.loc[-1, "Resolved"]

    def edit(table, share):
        rows = table.index.isin(chosen[: round(share * len(chosen))])
        if how == "delete":
            return table[~rows]
        table = table.copy()
        if how == "backdate":
            rows &= (table["Status"] == "Open") & (table["Created"] < end - 2 * WEEK)
            table.loc[rows, ["Status", "Resolution"]] = "Closed", "Fixed"
            return table.assign(Resolved=table["Resolved"].mask(rows, table["Created"]))
        if how == "overwrite" and column in DATES:
            return table.assign(**{column: table[column].mask(rows, (table[column] + shift).clip(upper=end))})
        if how == "overwrite" and column not in ("Affects Version/s", "Issue key"):
            rows &= table.index.isin(first.index[first["Status"] != "Open"])
        cell = {"blank": "", "garble": "Zork", "overwrite": word}[how]
        return table.assign(**{column: table[column].astype(object).mask(rows, cell)})

    return f"{how} {column} in {len(chosen)} {pool} rows ({word}, {shift.days} days)", edit


def _rewritten(code, change):
    stream = git(code, "fast-export", "--all") + "\n"
    shutil.rmtree(code)
    code.mkdir()
    git(code, "init", "--bare", "--initial-branch=main")
    subprocess.run([tool("git"), "fast-import", "--quiet"], cwd=code, input=change(stream).encode(), check=True)


def _hours(folder, share):
    hours = pd.read_csv(folder / "hours.csv")
    late = (hours.index > 80) & (hours.index < 115)
    hours.assign(effort=np.where(late, 8 + 40 * share, 8)).to_csv(folder / "hours.csv", index=False)


def _squash(folder, _):
    code = folder / "code"
    git(code, "branch", "--force", "main", git(code, "commit-tree", "main^{tree}", "-m", "All", day="2023-09-20"))


def _develop(folder, share):
    git(folder / "code", "branch", "--force", "develop", f"main~{int(30 * share)}")
    git(folder / "code", "symbolic-ref", "HEAD", "refs/heads/develop")


def _untag(folder, share):
    for tag in git(folder / "code", "tag").split()[::-1][1 : 1 + int(4 * share)]:
        git(folder / "code", "tag", "--delete", tag)


OTHER_EDITS = {
    "effort": {
        "hours": _hours,
        "size": lambda folder, share: write(folder / "src/app.py", python(2000 + int(3000 * share))),
    },
    "clone": {
        "reset": lambda folder, _: git(folder / "code", "branch", "--force", "main", "main~12"),
        "squash": _squash,
        "develop": _develop,
        "tags deleted": _untag,
        "tag moved": lambda folder, _: git(folder / "code", "tag", "--force", "v5.0", "v5.0~8"),
        "last tag moved": lambda folder, _: git(folder / "code", "tag", "--force", "v4.0", "v5.0~2"),
        "key renamed": lambda folder, share: _rewritten(
            folder / "code", lambda text: text.replace("Fix SYN-", "Fix OLD-", int(60 * share))
        ),
        "graft": lambda folder, _: git(folder / "code", "replace", "--force", "--graft", "main~25"),
        "gone": lambda folder, _: shutil.rmtree(folder / "code", ignore_errors=True),
    },
}
