"""Whether a table is plain data, and which columns hold it. Its shape decides; the headers only help."""

from collections.abc import Sequence

import numpy as np

from faultcast.core.errors import InputError
from faultcast.core.text.causes import Cause, because
from faultcast.inputs.formats.delimited import CASRE, HANDBOOK_GAPS
from faultcast.inputs.sheets.shape import Column, listed, profile
from faultcast.inputs.tables.column_names import BARE_DATE, COLUMNS, PLAIN, SET_COUNT, SET_GAPS, SET_TIME, SET_TOTAL
from faultcast.inputs.tables.table import NO_HEADER, Table
from faultcast.inputs.vocabulary import says, words
from faultcast.settings.source import Source

Chosen = dict[str, Column]
"""The columns by role: time, length, interval, count, cumulative, indicator, effort or tests."""

MOST_COMPARED = 50


def is_records(
    columns: Sequence[Column], period: Column | None, candidates: Sequence[Column], warnings: list[Cause]
) -> bool:
    if created := [column for column in columns if column.is_called(COLUMNS["created"]) and not column.is_whole]:
        period = created[0]
        if not period.is_dates:
            return True
    if period is None or not period.is_dates:
        has_fields = any(column.tells_of_records and column.is_text for column in columns)
        return (
            has_fields
            and not any(c.is_called(PLAIN["time"] + PLAIN["interval"]) for c in columns)
            and not any(column.meaning in ("found", "fault") for column in candidates)
        )
    has_fields = any(column.tells_of_records for column in columns)
    has_text = any(column.is_text and 2 * len(column.cells) > len(period.cells) for column in columns)
    is_created = period.is_called(COLUMNS["created"])
    steps = np.abs(np.diff(period.days))
    one_a_period = bool(len(steps) and (steps >= 1).all())
    is_regular = one_a_period and len(steps) > 2 and np.mean(np.abs(steps / np.median(steps) - 1) < 0.12) > 0.6
    # "Bug" over 3, 4 and 7, beside words, may be an id.
    counted = [c for c in candidates if c.meaning == "found" or (c.meaning == "fault" and not (c.rises and has_text))]
    counted += [column for column in candidates if column.says_cumulative]
    # Periods start at one time of day. Events do not.
    are_events = len(set(np.round(period.days % 1, 4))) > 2
    are_ids = has_text and all(column.holds_ids for column in candidates) and bool(candidates)
    if any(column.is_called(PLAIN["count"]) for column in counted) and not is_created:
        return False
    only_counts = not has_fields or (one_a_period and (not is_created or _only_remarks(columns)))
    if counted and only_counts and not (are_events or are_ids):
        return False
    if has_fields and not counted and not (is_regular and candidates and _only_remarks(columns)):
        return True
    tallies = [column for column in columns if column.meaning in ("other", "tests") and column.is_whole]
    is_diary = one_a_period and (is_regular or not has_text) and not (is_created or are_events or are_ids)
    if is_diary and (candidates or tallies):
        return False
    if candidates:
        warnings.append(because("row-as-record", columns=listed(candidates)))
    return True


def _only_remarks(columns: Sequence[Column]) -> bool:
    """Tell whether the only record field is a status or a description, which a diary may have too."""
    return sum(column.tells_of_records for column in columns) == 1 and any(
        column.is_called(COLUMNS["status"] + COLUMNS["title"]) for column in columns
    )


def choose_columns(table: Table, source: Source, warnings: list[Cause]) -> Chosen | None:
    """Choose the columns that hold plain data, or give None if the table is one record a row."""
    columns = profile(table)
    settings = {role: getattr(source.columns, role) for role in ("time", "count", "cumulative", "interval", "effort")}
    named = {role: columns[table.named(name, role)[0]] for role, name in settings.items() if name}
    if is_cumulative := "cumulative" in named:
        named["count"] = named.pop("cumulative")
    if table.layout == CASRE and not named:
        roles = ("time", "count", "length") if len(columns) == 4 else ("", "interval")
        return {role: column for role, column in zip(roles, columns, strict=False) if role}
    if table.layout == NO_HEADER and not named.keys() - {"effort"}:
        raise InputError(_no_header(columns))
    free = [column for column in columns if column not in named.values()]
    if "interval" in named and not {"time", "count"} <= named.keys():
        return {"interval": named["interval"]}
    if table.layout == HANDBOOK_GAPS and not named:
        measures = [c for c in free if not c.numbers_the_rows and c.meaning != "label" and not c.says_cumulative]
        gaps = [c for c in measures if c.meaning in ("interval", "length") or says(c.name, "time.to.fail")]
        if gaps := measures if len(measures) == 1 else gaps:
            return {"interval": gaps[0]}

    period = named.get("time") or _period(free)
    beside = [column for column in free if column is not period]
    candidates = [named["count"]] if "count" in named else [] if settings["count"] == "" else _candidates(beside)
    is_named = "count" in named or any(column.meaning in ("fault", "found") for column in candidates)
    if not named.keys() & {"time", "count"} and is_records(columns, period, candidates, warnings):
        return None
    gaps = [column for column in free if column.meaning == "interval" and settings["interval"] is None]
    gaps = [column for column in gaps if not (column.is_dates or (column.numbers_the_rows and candidates))]
    if gaps and not (is_named and period) and "time" not in named:
        return {"interval": gaps[0]}
    if period is None:
        if "count" in named:
            raise InputError(
                f"no column gives the periods of '{named['count'].name}'. Add one, or name it in {SET_TIME}."
            )
        return None
    is_periodic = not period.is_numbers or (
        period.rises if period.meaning == "period" else period.is_even and "time" in named
    )
    if not is_named and not (candidates and is_periodic):
        return _failure_times(period, beside, "time" in named, warnings)

    count = named.get("count") or _faults(period, candidates, beside, warnings)
    chosen = {
        "time": period,
        "cumulative" if is_cumulative else _count_role(count, beside, "count" in named, warnings): count,
    }
    if settings["effort"] != "":
        others = [column for column in beside if column is not count]
        chosen |= {"effort": named["effort"]} if "effort" in named else _effort(others, warnings)
    return _with_lengths(chosen, beside, warnings)


def _no_header(columns: Sequence[Column]) -> str:
    dated = [column for column in columns if column.is_dates]
    fixes = [f'"column 1" in {SET_TIME} and the faults in {SET_COUNT}'] if len(columns) > 1 else []
    if totals := [column for column in columns[1:] if column.is_whole and column.never_falls]:
        fixes.append(f'"column 1" as before and "{totals[0].name}" in {SET_TOTAL} if that is a running total')
    if dated:
        fixes.append(f'"{dated[0].name}" in source.columns.created if each row is one fault')
    else:
        fixes += [f"times between failures in {SET_GAPS}", f"cumulative failure times in {SET_TIME}"]
    return (
        f"it has no header, so counts, gaps and times cannot be told apart. Its columns are called {listed(columns)}. "
        f"Name {'; or '.join(fixes)}."
    )


def _period(columns: Sequence[Column]) -> Column | None:
    """Find the column that orders the rows."""
    timed = [column for names in PLAIN["time"] for column in columns if column.is_called((names,))]
    dated = [column for column in columns if column.is_dates]
    first = [column for column in columns if len(column.cells)][:1]
    choices = (
        [column for column in timed if column.rises and (column.is_even or not dated)],
        [column for column in dated if column.is_called(BARE_DATE)],
        dated,
        [column for column in columns if column.meaning == "period" and column.rises],
        timed,
        [c for c in columns if c.names_periods or c.meaning == "period" or c.is_called(BARE_DATE)],
        [column for column in columns if column.meaning == "time" and column.rises],
        [column for column in first if column.is_called(PLAIN["interval"])],
        [column for column in first if column.rises and column.meaning not in ("fault", "found", "interval")],
    )
    return next((choice[0] for choice in choices if choice), None)


def _candidates(columns: Sequence[Column]) -> list[Column]:
    """List the columns that could hold the faults found."""
    fitting = [
        column
        for column in columns
        if (column.is_called(PLAIN["count"] + PLAIN["cumulative"]) and column.meaning != "other" and not column.is_text)
        or column.is_called(words("count, fc"))
        or (column.meaning in ("found", "fault") and column.is_numbers and not column.numbers_the_rows)
        or (column.meaning == "unknown" and column.is_whole and not column.numbers_the_rows)
    ]
    return [
        column
        for column in fitting
        if not any(column.adds_up(other) for other in columns[:MOST_COMPARED] if other is not column and other.is_whole)
    ]


def _failure_times(period: Column, beside: Sequence[Column], is_named: bool, warnings: list[Cause]) -> Chosen | None:
    numeric = [column for column in beside if column.is_numbers and not column.numbers_the_rows]
    is_time = is_named or period.is_called(PLAIN["time"]) or period.meaning == "time"
    if numeric and (not period.is_numbers or (period.is_even and not is_named)):
        gaps = f"; times between failures in {SET_GAPS}" if period.is_numbers else ""
        times = f"; cumulative failure times in {SET_TIME}" if gaps and any(c.never_falls for c in numeric) else ""
        records = (
            f" If each row is one fault, name '{period.name}' in source.columns.created." if period.is_dates else ""
        )
        raise InputError(
            f"'{period.name}' only orders the rows, and no header says which of {listed(numeric)} holds the failures, "
            f"or how. Name faults per period in {SET_COUNT}{gaps}{times}.{records}"
        )
    if period.is_dates or not is_time or (period.is_text and period.is_called(BARE_DATE) and beside):
        return None
    if len(period.numbers) > 4 and not np.ptp(period.numbers) and not is_named:
        raise InputError(
            f"every row has the same '{period.name}', as periods of one length do, but no column holds their faults. "
            f"Add one or, if these are failure times, name the column in {SET_TIME}."
        )
    if not is_named and (period.numbers_the_rows or (period.is_even and len(period.numbers) > 4)):
        doubt = because("only-row-numbers", column=period.name)
        if beside and period.numbers_the_rows:
            raise InputError(doubt.english)
        warnings.append(doubt)
    if doubtful := [column for column in numeric if column.meaning != "label"]:
        warnings.append(because("row-as-time", column=doubtful[0].name))
    return {"time": period}


def _faults(period: Column, candidates: Sequence[Column], beside: Sequence[Column], warnings: list[Cause]) -> Column:
    known = [column for column in candidates if column.meaning != "unknown"]
    per_period = [column for column in known if not column.says_cumulative]
    best = [c for c in known if c.is_called(words("count, fc"))] or per_period or known or list(candidates)
    has_text = any(column.is_text and 2 * len(column.cells) > len(period.cells) for column in beside)
    if len(best) > 1 or (not known and has_text and period.is_dates):
        records = f" If each row is one fault, name '{period.name}' in source.columns.created."
        raise InputError(
            f"it has a period on each row, and the faults found could be in {listed(best)}. "
            f"Name the right column in {SET_COUNT}.{records if period.is_dates and has_text else ''}"
        )
    rivals = [c for c in candidates if c is not best[0] and not _is_indicator(c)]
    is_vague = has_text and best[0].meaning == "fault" and not best[0].is_called(PLAIN["count"])
    if not known or rivals or is_vague:
        warnings.append(
            because("count-chosen" if rivals else "count-taken", column=best[0].name, rivals=listed(rivals))
        )
    return best[0]


def _count_role(column: Column, beside: Sequence[Column], is_named: bool, warnings: list[Cause]) -> str:
    values = column.numbers
    if column.says_cumulative or any(column.adds_up(other) for other in beside if other is not column and not is_named):
        return "cumulative"
    distinct = len(set(values))
    if not column.never_falls or len(values) < 4 or distinct < 3 or any(other.adds_up(column) for other in beside):
        return "count"
    third = len(values) // 3
    levels_off = 2 * (values[-1] - values[-1 - third]) < values[third] - values[0]
    # Under the format's own header, counts that keep growing are believable.
    if is_named or len(values) < 5 or (column.is_called(("count",)) and not levels_off):
        warnings.append(because("maybe-cumulative", column=column.name))
        return "count"
    raise InputError(
        f"column '{column.name}' never falls, so it may be a running total. If it is, name it in {SET_TOTAL}. "
        f"If it holds each period's own faults, name it in {SET_COUNT}."
    )


def _effort(columns: Sequence[Column], warnings: list[Cause]) -> Chosen:
    for role in ("effort", "tests"):
        fitting = [c for c in columns if c.meaning == role and c.is_numbers and not c.says_cumulative]
        exact = [column for name in PLAIN[role] for column in fitting if column.is_called((name,))]
        if exact or len(fitting) == 1:
            column = (exact or fitting)[0]
            if len(column.numbers) == len(column.cells):
                return {role: column}
            warnings.append(because("effort-not-numbers", column=column.name))
    return {}


def _is_indicator(column: Column) -> bool:
    return column.is_called(words("indicator, type")) and column.is_numbers and set(column.numbers) <= {0, 1}


def _with_lengths(chosen: Chosen, beside: Sequence[Column], warnings: list[Cause]) -> Chosen:
    """Read times as period lengths where they are, as in SRATS, which also marks a failure at a period's very end."""
    period, count = chosen["time"], chosen.get("count")
    if count is None or not period.is_numbers:
        return chosen
    is_srats = period.is_called(("time",)) and count.is_called(("fault",))
    marks = [column for column in beside if _is_indicator(column) and period.is_called(("time",))]
    is_constant = len(period.numbers) > 2 and not np.ptp(period.numbers) and period.meaning != "period"
    if marks or is_constant or (not period.rises and (is_srats or period.meaning == "interval")):
        warnings.append(because("period-lengths", column=period.name))
        chosen = chosen | {"indicator": marks[0]} if marks else chosen
        return {"length" if role == "time" else role: column for role, column in chosen.items()}
    if is_srats:
        warnings.append(because("period-ends"))
    return chosen
