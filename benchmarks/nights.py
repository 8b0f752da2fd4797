"""Replay a real tracker and its repository night by night, and count the messages and the restatement alerts.

python benchmarks/nights.py EXPORT CLONE FIRST_DAY NIGHTS 'SETTINGS' [--show]

EXPORT is a Jira table such as origins/zookeeper.csv, and SETTINGS is the rest of the product in TOML, with its alerts.
The export keeps no history of edits, so only dated triage, late links, late tags and late merges can change the past.
"""

import os
import sys
import tempfile
from collections import Counter
from datetime import date
from pathlib import Path
from unittest.mock import patch

import pandas as pd
from timing import show

from faultcast.inputs.pull import pull
from faultcast.portfolio.history.restate import STAGES

sys.path.append(str(Path(__file__).parent.parent / "tests"))
from support.nights import Nights
from support.receivers import web_server
from support.repository import git


def rewind_clone(clone: Path, past: Path, now: pd.Timestamp) -> None:
    """Make `past` a clone that was fetched at `now`. It borrows the objects of `clone`, which is only read."""
    if not past.exists():
        git(past.parent, "init", "--bare", "--initial-branch=main", past.name)
        objects = git(clone, "rev-parse", "--path-format=absolute", "--git-path", "objects")
        (past / "objects/info/alternates").write_text(objects)
    tags = (
        line.split(" ", 1)
        for line in git(clone, "tag", "--format=%(creatordate:unix) %(objectname) %(refname)").split("\n")
    )
    (past / "packed-refs").write_text("".join(f"{ref}\n" for made, ref in tags if made and int(made) < now.timestamp()))
    # Of the latest commits, some lie on side branches. The main line's has the longest history.
    latest = git(clone, "rev-list", "-3", f"--before={now} +0000", "HEAD").split()
    (past / "refs/heads/main").write_text(max(latest, key=lambda tip: int(git(clone, "rev-list", "--count", tip))))


def rewind_export(table: pd.DataFrame, path: Path, now: pd.Timestamp) -> None:
    created, resolved = (pd.to_datetime(table[name], format="mixed", utc=True) for name in ("Created", "Resolved"))
    seen = table.drop(columns="Introduced")
    seen.loc[resolved >= now, ["Status", "Resolution", "Resolved"]] = "Open", "", ""
    seen[created < now].to_csv(path, index=False)
    os.utime(path, (now.timestamp(),) * 2)


def main(folder: Path, export: str, clone: str, first: str, length: str, settings: str) -> None:
    table, held, restating = pd.read_csv(export, dtype=str, keep_default_na=False), [], 0
    source = 'source = { file = "jira.csv", complete = true, link = "https://tracker.example.org/{id}" }'
    # No message rests on the site or the backtest.
    with (
        web_server() as web,
        patch("faultcast.portfolio.recorder.write_site"),
        patch("faultcast.forecast.method.CUTS", 0),
    ):
        nights = Nights(folder, f'notify = {{ urls = "{web.hook}", attach_pdf = false }}', STAGES)
        nights._pull = pull  # When the export was saved matters here, so no reading is shared.
        for now in pd.date_range(f"{first} 02:00", periods=int(length), tz="UTC"):
            rewind_clone(Path(clone), folder / "code", now)
            rewind_export(table, folder / "jira.csv", now)
            nights.day, reports, told = (now.date() - date.today()).days, nights.reports, len(web.accepted)
            nights.run(f'[[product]]\nname = "{Path(export).stem}"\n{source}\nrepository = "code"\n{settings}')
            restating += nights.reports - reports - len(nights.results)
            for name, result in nights.results.items():
                before = result.earlier_runs[-1].limits if result.earlier_runs else {}
                for key, limit in result.snapshot.limits.items():
                    if limit.is_held and not before[key].is_held:
                        held.append(f"{now.date()} {name} {key}")
            for request in web.accepted[told:]:
                body = f"\n{request.body['message']}\n" if "--show" in sys.argv else ""
                print(now.date(), request.body["title"], body, flush=True)
        kinds = Counter(title.split()[1].rstrip(":") for title in web.titles())
    print(f"Messages: {dict(kinds)}. The past was restated for {restating} reports.")
    show("Restatement alerts", len(held), "<=2", "; ".join(held) or "none")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(Path(name), *sys.argv[1:6])
