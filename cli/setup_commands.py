"""The commands that help to set up a configuration."""

from argparse import Namespace
from typing import Any, Literal

from faultcast.analysis.result import Result
from faultcast.cli.parser import DONE, FAILED
from faultcast.cli.terminal import complain, print_json, say, text
from faultcast.core.errors import FaultcastError, InputError
from faultcast.core.text.i18n import speaking
from faultcast.portfolio import preflight
from faultcast.portfolio.notify.message import trial_message
from faultcast.portfolio.notify.receivers import all_targets
from faultcast.settings.configuration import Portfolio, load


def json_schema(of: Literal["config", "result"]) -> dict[str, Any]:
    schema = Portfolio.model_json_schema() if of == "config" else Result.model_json_schema(mode="serialization")
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema, "title": f"faultcast {of}"}


def test_message(arguments: Namespace) -> int:
    portfolio, status = load(arguments.config), DONE
    if not (receivers := all_targets(portfolio)):
        raise InputError(f"{arguments.config}: it names no receiver. Add one to notify.urls.")
    for target in receivers:
        try:
            with speaking(portfolio.report.language):
                errors = target.send(trial_message())
        except FaultcastError as error:
            errors = [error]
        for failure in errors:
            complain(str(failure))
            status = FAILED
        if not errors:
            say(f"{target.key}: sent.")
    return status


def schema(arguments: Namespace) -> int:
    print_json(json_schema(arguments.of))
    return DONE


def check(arguments: Namespace) -> int:
    status, portfolio = DONE, load(arguments.config)
    if "cron" in portfolio.schedule.model_fields_set:
        from faultcast.flows.schedule import next_tick

        tick = next_tick(portfolio, portfolio.now())
        say(text("ok     ", "good"), f"schedule: The next run is at {tick:%Y-%m-%d %H:%M}.")
    for finding in preflight.check(portfolio):
        tone = {"ok": "good", "warning": "unsure", "failed": "bad"}[finding.state]
        say(text(f"{finding.state:7}", tone), f"{finding.subject}: {finding.text.removeprefix(f'{finding.subject} ')}")
        status = FAILED if finding.state == "failed" else status
    return status
