"""What changes no behaviour must not change the residual. The histories are synthetic."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from support.files import write
from support.repository import Change, import_history

import faultcast

START, WEEK, WEEKS, FILES = 1_546_300_800, 7 * 86400, 120, 6
END = START + WEEKS * WEEK


def plain(file, line, text):
    return f"src/part{file}.py", f"{text} = look_up('{text}')\n"


LAYOUTS = {
    "quotes": lambda file, line, text: (f"src/part{file}.py", f'{text} = look_up("{text}")\n'),
    "wrapped": lambda file, line, text: (f"src/part{file}.py", f"{text} = look_up(\n    '{text}',\n)\n"),
    "files moved": lambda file, line, text: (f"lib/core/unit{file}.py", plain(file, line, text)[1]),
    "files split": lambda file, line, text: (f"src/part{file}_{line // 5 % 3}.py", plain(file, line, text)[1]),
}


def history(seed, layout=plain, since=WEEKS):
    """Each week adds code, and every fourth fixes a line. From the week `since`, the code has another layout."""
    rng, code, tree = np.random.default_rng(seed), [[] for _ in range(FILES)], {}
    old, changes, rows = None, [], ["Issue key,Issue Type,Status,Created,Resolved"]

    def commit(time, message, laid_out):
        files = {}
        for file, lines in enumerate(code):
            for line, text in enumerate(lines):
                # Later code is not wrapped: to write twice the lines for it would be more change, as measured.
                is_later = layout is LAYOUTS["wrapped"] and old is not None and line >= old[file]
                path, printed = (plain if is_later else laid_out)(file, line, text)
                files[path] = files.get(path, "") + printed
        changed = {path: files.get(path) for path in {*tree, *files} if files.get(path) != tree.get(path)}
        changes.append(Change(time, message, changed))
        tree.clear()
        tree.update(files)

    for week in range(WEEKS):
        time, laid_out = START + week * WEEK, layout if week >= since else plain
        if week == since:
            old = [len(lines) for lines in code]
            commit(time - 60, "Tidy", layout)
        code[rng.integers(FILES)] += [f"value_{rng.integers(10**9)}" for _ in range(rng.integers(3, 15))]
        commit(time, "Work", laid_out)
        if week > 8 and week % 4 == 3:
            lines = code[rng.choice([file for file in range(FILES) if code[file]])]
            lines[-1 - int(len(lines) * rng.random() ** 2)] = f"fixed_{rng.integers(10**9)}"
            commit(time + 2 * 86400, f"SYN-{week}: fix it", laid_out)
            days = (pd.Timestamp(time + days * 86400, unit="s") for days in (1, 2))
            rows.append(",".join([f"SYN-{week},Bug,Fixed", *map(str, days)]))
    return changes, "\n".join(rows)


@pytest.fixture(scope="module")
def residual(tmp_path_factory):
    def of(changes, rows):
        folder = tmp_path_factory.mktemp("history")
        code, end = import_history(folder / "code", changes), pd.Timestamp(END, unit="s").date()
        result = faultcast.analyze(write(folder / "export.csv", rows), repository=code, size_kloc=1, end=end)
        assert result.repository.dated >= 20
        return result.to_dict()["residual"]["upper"]  # The largest of the three, and so the least rounded.

    return of


@pytest.fixture(scope="module")
def untouched(residual):
    return cache(lambda seed: residual(*history(seed)))


@pytest.fixture(params=[1])
def seed(request):
    return request.param


@pytest.mark.parametrize("name", LAYOUTS)
def test_reformatting_or_moving_code_changes_the_residual_by_under_a_tenth(residual, untouched, seed, name):
    since = np.random.default_rng([seed, len(name)]).integers(WEEKS - 50, WEEKS - 5)
    assert residual(*history(seed, LAYOUTS[name], since)) == pytest.approx(untouched(seed), rel=0.1)


@pytest.mark.parametrize("onto_new_commit", [False, True])
def test_rebasing_changes_the_residual_by_under_a_tenth(residual, untouched, seed, onto_new_commit):
    changes, rows = history(seed)
    first = np.random.default_rng(seed).integers(len(changes) - 60)
    base = [Change(END - 60, "Add a licence", {"LICENSE": "Synthetic.\n"})] if onto_new_commit else []
    rebased = [*changes[:first], *base, *(change._replace(committed=END) for change in changes[first:])]
    assert residual(rebased, rows) == pytest.approx(untouched(seed), rel=0.1)
