"""From a command's flags to the keys of a product and of its source."""

import re
from argparse import Namespace
from typing import Any

from faultcast.core.errors import InputError

SAME_NAME = (
    *("tracker", "sheet", "encoding", "date_order", "decimal", "timezone", "time_unit"),
    *("start", "end", "archived", "complete", "titles"),
    *("name", "size_kloc", "limit", "like", "model", "horizon", "development", "forecast_method"),
    *("ship_date", "fix_pace", "effort", "planned_effort", "repository", "link_pattern"),
    *("main_line", "folders", "tag_prefix", "new_since"),
)
FILTER = {
    "versions": "only_version",
    "components": "only_component",
    "labels": "only_label",
    "severities": "only_severity",
    "since": "since",
    "until": "until",
}
SIZE = {"folder": "size_of", "ref": "size_ref", "exclude": "size_exclude"}


def options_of(arguments: Namespace) -> dict[str, Any]:
    options = _given(arguments, {name: name for name in SAME_NAME})
    if wanted := _given(arguments, FILTER):
        options["filter"] = wanted
    if size := _given(arguments, SIZE):
        if "folder" not in size:
            raise InputError("--size-ref and --size-exclude need a folder. Add --size-of DIR.")
        options["size"] = size
    if arguments.column:
        options["columns"] = _pairs(arguments.column, "--column takes FIELD=HEADER, as in --column created=Logged.")
    for key, days in _given(arguments, {"branched": "branched", "released": "released"}).items():
        options[key] = _pairs(days, f"--{key} takes VERSION=DATE, as in 2.1=2026-03-31.")
    counting = {
        "values": _pairs(arguments.value or [], "--value takes WORD=MEANING, as in Shipped=fixed."),
        "labels": _pairs(arguments.label or [], "--label takes PATTERN=MEANING, as in 'io.*=component'."),
        "period": arguments.period,
    }
    if any(counting.values()):
        options["counting"] = {key: value for key, value in counting.items() if value}
    if getattr(arguments, "alert", None):
        options["alert"] = [_rule(text) for text in arguments.alert]
    return options


def _rule(text: str) -> dict[str, Any]:
    number = r"(\d+(?:\.\d*)?(?:e-?\d+)?)"
    pattern = rf"([a-z-]+)(:severe)?(:ship-date)?(?::(\d+)-?days?)?(?:[=>](?:{number}|{number}[x×]))?(?:@{number})?"
    if not (found := re.fullmatch(pattern, text.replace(" ", ""))):
        raise InputError(
            "--alert takes METRIC[:severe][:ship-date][:N-days]=LIMIT[@CHANCE], "
            "as in open-faults:severe=0 or, for 1.5 times the usual, escaped-faults=1.5x."
        )
    given = zip(("days", "above", "times_usual", "chance"), found.groups()[3:], strict=True)
    numbers = {key: float(value) for key, value in given if value}
    return {"metric": found[1], "severe": bool(found[2]), "on_ship_date": bool(found[3]), **numbers}


def _given(arguments: Namespace, flags: dict[str, str]) -> dict[str, Any]:
    return {key: value for key, flag in flags.items() if (value := getattr(arguments, flag, None)) is not None}


def _pairs(given: list[str], usage: str) -> dict[str, str]:
    if not all("=" in pair for pair in given):
        raise InputError(usage)
    return dict(pair.split("=", 1) for pair in given)
