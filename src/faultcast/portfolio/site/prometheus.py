"""The products' states and figures in Prometheus's text format."""

import re
from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import get_args

from faultcast.analysis.limits.rules import Status
from faultcast.core.text.formatting import printable
from faultcast.portfolio.summary import CheckOutcome, Summary

GAUGES = {
    "status": "1 for the state that the product is in.",
    "dormant": "1 for a version that is no longer judged, and keeps the state and figures of its last report.",
    "faults_found": "The faults found so far.",
    "figure": "A figure's median, and the ends of its 90% range. One that the data does not support is absent.",
    "limit": "The limit of a rule or a requirement.",
    "check": "1 for the outcome that a rule or a requirement has.",
    "last_report_timestamp_seconds": "When the run began that made the product's last report.",
    "last_success_timestamp_seconds": "When the last run began in which no product failed.",
}


def prometheus(summaries: Sequence[Summary], last_success: datetime | None) -> bytes:
    samples = [sample for summary in summaries for sample in _samples(summary)]
    samples += [("last_success_timestamp_seconds", {}, last_success.timestamp())] if last_success else []
    lines = []
    for gauge, meaning in GAUGES.items():
        lines += [f"# HELP faultcast_{gauge} {meaning}", f"# TYPE faultcast_{gauge} gauge"]
        own = {_labels(labels): value for name, labels, value in samples if name == gauge}
        lines += [f"faultcast_{gauge}{labels} {float(value)!r}" for labels, value in own.items()]
    return "".join(f"{line}\n" for line in lines).encode(errors="replace")


def _samples(summary: Summary) -> Iterator[tuple[str, dict[str, str], float]]:
    own, reported = {"product": summary.product}, summary.reported
    yield from (("status", own | {"status": status}, status == summary.status) for status in get_args(Status))
    yield "dormant", own, summary.dormant
    if reported and reported.run:
        yield "last_report_timestamp_seconds", own, datetime.fromisoformat(reported.run).timestamp()
    if summary.faults is not None:
        yield "faults_found", own, summary.faults
    for name, figure in summary.figures.items():
        yield from (
            ("figure", own | {"figure": name, "bound": end}, value) for end, value in figure if value is not None
        )
    for check in summary.all_checks:
        rule = own | {"rule": check.key}
        yield from (
            ("check", rule | {"outcome": outcome}, outcome == check.outcome) for outcome in get_args(CheckOutcome)
        )
        if check.limit is not None:
            yield "limit", rule, check.limit


def _labels(labels: dict[str, str]) -> str:
    quoted = {name: re.sub(r'["\\]', r"\\\g<0>", printable(value)) for name, value in labels.items()}
    return "{" + ",".join(f'{name}="{value}"' for name, value in quoted.items()) + "}" if labels else ""
