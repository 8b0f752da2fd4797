"""The counted records as CSV: ids, dates and classes, no people, and titles only where the user asked for them."""

import io
import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

DATES = ["created", "resolved", "introduced"]
TEXTS = ("id", "component", "components", "versions", "fix_versions", "title")
FLAGS = ("regression", "reopened", "imported")
# A spreadsheet runs a cell that starts with one of these. The apostrophe is among them so that the guard can be undone.
FORMULA_STARTS = tuple("=+-@\t\r\n'＝＋－＠")
UNUSUAL = re.compile(r'[,"\r\n]|\0\W')


def to_csv(ledger: pd.DataFrame) -> bytes:
    """Write the ledger as pandas would, but several times as fast, since each distinct word is quoted once."""
    ledger = ledger.drop(columns="fixed_by", errors="ignore")  # No result follows from it but `introduced`.
    rows = map(",".join, zip(*(_cells(ledger[name]) for name in ledger), strict=True))
    return "\r\n".join((",".join(ledger.columns), *rows, "")).encode()


def _cells(column: "pd.Series[Any]") -> list[str]:
    if column.name in DATES:
        moments = column.to_numpy("datetime64[s]")
        days, seconds = np.divmod(moments.view("int64"), 86_400)
        dates = _each_once(days, lambda day: np.datetime_as_string(day.astype("datetime64[D]")))
        times = _each_once(seconds, lambda second: [text[10:] for text in second.astype("datetime64[s]").astype(str)])
        return list(np.where(np.isnat(moments), "", dates + times))
    if column.name in FLAGS:
        return list(map(str, np.where(column, "yes", "").tolist()))
    write = _guarded if column.name in TEXTS else _quoted
    if column.name == "id" and not UNUSUAL.search("\0".join(["", *(ids := column.tolist())])):
        return ids
    return list(_each_once(column, lambda words: ["" if pd.isna(word) else write(str(word)) for word in words]))


def _each_once(values: Any, write: Callable[[Any], Any]) -> NDArray[np.object_]:
    codes, distinct = pd.factorize(values, use_na_sentinel=False)
    written: NDArray[np.object_] = np.array(write(distinct), object)[codes]
    return written


def _guarded(text: str) -> str:
    return _quoted(f"'{text}" if text.lstrip(" ").startswith(FORMULA_STARTS) else text)


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if any(sign in text for sign in ',"\r\n') else text


def from_csv(content: bytes) -> pd.DataFrame:
    ledger = pd.read_csv(io.BytesIO(content), dtype=object, na_filter=False)
    texts = {name: ledger[name].str.removeprefix("'") for name in TEXTS if name in ledger}
    dates = {name: np.array(ledger[name].tolist(), "datetime64[s]") for name in DATES if name in ledger}
    flags = {name: ledger[name] == "yes" for name in FLAGS if name in ledger}
    return ledger.assign(**texts, **dates, **flags)
