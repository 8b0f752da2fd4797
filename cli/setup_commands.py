"""The commands that help to set up a configuration."""

from argparse import Namespace
from typing import Any, Literal

from faultcast.analysis.result import Result
from faultcast.cli.parser import DONE, FAILED
from faultcast.cli.terminal import complain, print_json, say, text
from faultcast.core.errors import FaultcastError, InputError
from faultcast.settings.configuration import Portfolio


def json_schema(of: Literal["config", "result"]) -> dict[str, Any]:
    schema = Portfolio.model_json_schema() if of == "config" else Result.model_json_schema(mode="serialization")
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema, "title": f"faultcast {of}"}


def test_message(arguments: Namespace) -> int:
    from faultcast.core.text.i18n import speaking
    from faultcast.portfolio.notify.message import trial_message
    from faultcast.portfolio.notify.receivers import all_targets
    from faultcast.settings.configuration import load

    portfolio = load(arguments.config)
    receivers = all_targets(portfolio)
    if not receivers:
        raise InputError(f"{arguments.config}: it names no receiver. Add one to notify.urls.")
    status = DONE
    for target in receivers:
        errors = []
        try:
            recipients = target.recipients()
        except FaultcastError as error:
            recipients, errors = [], [error]
        for recipient in recipients:
            try:
                with speaking(portfolio.report.language):
                    target.send(trial_message(), None, recipient)
            except FaultcastError as error:
                errors.append(error)
        for failure in errors:
            complain(str(failure))
            status = FAILED
        if not errors:
            say(f"{target.key}: sent.")
    return status


def schema(arguments: Namespace) -> int:
    from faultcast.cli.setup_commands import json_schema

    print_json(json_schema(arguments.of))
    return DONE


def check(arguments: Namespace) -> int:
    from faultcast.portfolio import preflight
    from faultcast.settings.configuration import load

    status, portfolio = DONE, load(arguments.config)
    if "cron" in portfolio.schedule.model_fields_set:
        from faultcast.flows.ticks import next_tick

        say(
            text("ok     ", "good"),
            f"schedule: The next run is at {next_tick(portfolio, portfolio.now()):%Y-%m-%d %H:%M}.",
        )
    for finding in preflight.check(portfolio):
        tone = {"ok": "good", "warning": "unsure", "failed": "bad"}[finding.state]
        say(text(f"{finding.state:7}", tone), f"{finding.subject}: {finding.text.removeprefix(f'{finding.subject} ')}")
        status = FAILED if finding.state == "failed" else status
    return status
