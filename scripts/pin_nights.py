"""Store the last night of each synthetic sequence in tests/stored/methods. Do so once, as a method is released.

python scripts/pin_nights.py NUMBER

A first night shows nothing of the rules that compare runs. Each sequence ends just beside one of their thresholds.
"""

import sys
import tempfile
import zipfile
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path
from typing import Any, NamedTuple
from unittest.mock import patch

import pandas as pd

from faultcast.analysis.pipeline import evaluate
from faultcast.cli import main
from faultcast.evidence.bundle import MANIFEST, PDF, render
from faultcast.report.branding import Branding

TESTS = Path(__file__).parent.parent / "tests"
sys.path.append(str(TESTS))
from support import nights, synthetic  # noqa: E402

OPEN = '{ metric = "open-faults", above = 8 }'


class Night(NamedTuple):
    table: pd.DataFrame
    settings: str = f"alert = {OPEN}"
    is_accepted: bool = False
    """Whether someone runs accept-drop the morning after."""


def tracker(size: int = 40, still_open: int = 10) -> pd.DataFrame:
    """Make a ticket every third day. The last few are open blockers."""
    days = pd.Series([date(2024, 1, 1) + timedelta(days=3 * number) for number in range(size)])
    table = pd.DataFrame({"Issue key": [f"SYN-{number}" for number in range(size)], "Issue Type": "Bug"})
    table = table.assign(Status="Closed", Resolution="Fixed", Priority="Major", Created=days, Resolved=days)
    table["Affects Version/s"] = "1.0"
    return edited(table, range(size - still_open, size), Status="Open", Resolution="", Resolved="", Priority="Blocker")


def edited(table: pd.DataFrame, rows: range, **cells: object) -> pd.DataFrame:
    return table.assign(**{name: table[name].mask(table.index.isin(rows), cell) for name, cell in cells.items()})


def as_of(table: pd.DataFrame, week: float) -> pd.DataFrame:
    now = synthetic.START + week * synthetic.WEEK
    seen = table[table["Created"] < now].copy()
    seen.loc[seen["Resolved"] >= now, ["Status", "Resolution", "Resolved"]] = "Open", "", pd.NaT
    return seen


def sequences() -> Iterator[tuple[str, list[Night]]]:
    whole, cut = Night(table := tracker()), Night(table.drop(range(28, 38)))
    yield "loss", [whole, Night(table.drop(range(33, 38)))]
    yield "small-loss", [whole, Night(table.drop(range(34, 38)))]
    yield "loss-stands", [whole, cut, Night(table.drop([37]))]
    yield "accepted-drop", [whole, cut._replace(is_accepted=True), cut]
    fixed = edited(table, range(30, 36), Status="Closed", Resolution="Fixed", Resolved="2024-04-28")
    yield "recovery", [whole, cut, Night(fixed)]
    rejected = [Night(edited(table, range(count), Resolution="Invalid")) for count in (0, 1, 2, 2, 2, 2, 2, 2, 9)]
    yield "rejections", rejected
    severe = 'alert = { metric = "open-faults", above = 8, severe = true }'
    labelled = edited(table, range(30), Priority="").rename(columns={"Priority": "Labels"})
    yield "blanked", [Night(labelled, severe), Night(edited(labelled, range(30, 34), Labels=""), severe)]
    yield "lost-column", [whole, Night(table.drop(columns="Priority"))]
    yield "new-setting", [whole, Night(table, f'alert = {OPEN}\ncounting.closed = ["Open", "Closed"]')]
    one = f'alert = {OPEN}\nfilter.versions = "1.0"'
    other: dict[str, Any] = {"Affects Version/s": "2.0"}
    yield "other-version", [Night(table, one), Night(edited(table, range(34, 37), **other), one)]
    yield "alert", [Night(table.drop(range(29, 39))), whole]
    yield "small-import", [Night(table.drop(range(11, 20))), whole]

    steady = synthetic.steady(3, weeks=130, pace=2, dismissed=0.2, fix_weeks=9)
    rules = '{ metric = "residual-faults", above = 20 }, { metric = "latent-fault-density", above = 9 }'
    limits = f"size_kloc = 50\nalert = [{rules}]"
    yield "move", [Night(as_of(steady, week), limits) for week in (118, 120)]


def pin(method: int) -> None:
    for name, sequence in sequences():
        with tempfile.TemporaryDirectory() as folder, patch.object(nights, "evaluate", wraps=evaluate) as evaluated:
            runs = nights.Nights(Path(folder), "")
            for night in sequence:
                night.table.to_csv(Path(folder, "synthetic.csv"), index=False)
                source = 'source = { file = "synthetic.csv", archived = true }'
                runs.run(f'[[product]]\nname = "synthetic"\n{source}\n{night.settings}\n')
                if night.is_accepted:
                    reason = "--reason", "archived", "--by", "QA"
                    assert main(["accept-drop", "synthetic", *reason, "--config", str(runs.config)]) == 0
            case = evaluated.call_args.args[0]
            assert case.method == method
            result, stored = evaluate(case), TESTS / "stored" / "methods" / str(method) / f"nights-{name}.zip"
            print(name, *(alert.reason for alert in result.alerts), *result.moved.values(), sep="\n  ")
            with zipfile.ZipFile(stored, "w", zipfile.ZIP_DEFLATED) as archive:
                for path, content in render(case, result, Branding()).items():
                    if path not in (PDF, MANIFEST):
                        archive.writestr(path, content)


if __name__ == "__main__":
    pin(int(sys.argv[1]))
