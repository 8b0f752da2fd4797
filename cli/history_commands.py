"""The commands that record a person's decision in the history."""

import getpass
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager

from faultcast.cli.parser import DONE
from faultcast.cli.terminal import say
from faultcast.core.errors import InputError
from faultcast.core.text.i18n import speaking
from faultcast.core.user_files import from_disk
from faultcast.portfolio.history.database import History, open_history
from faultcast.portfolio.history.products import KnownProducts
from faultcast.portfolio.history.snoozes import Snooze
from faultcast.portfolio.run_folders import HISTORY, Runs
from faultcast.settings.configuration import Portfolio, load


def accept_drop(arguments: Namespace) -> int:
    with _opened(arguments) as (portfolio, history):
        products, name = KnownProducts(portfolio, history), from_disk(arguments.product)
        for line in products.accept_drop(name, _reason(arguments), _person(arguments), portfolio.now().date()):
            say(line)
    say("This is recorded. The next run judges the limits again, and tells the receivers.")
    return DONE


def snooze(arguments: Namespace) -> int:
    with _opened(arguments) as (portfolio, history):
        name, today = from_disk(arguments.product), portfolio.now().date()
        if arguments.until < today:
            raise InputError(f"--until: {arguments.until} has passed. Give a coming day, or today to end a snooze.")
        KnownProducts(portfolio, history).summaries_of(name)
        history.snoozes.add(name, today, Snooze(str(arguments.until), _person(arguments), _reason(arguments)))
    say(f"{name}: no reminder is sent before {arguments.until}. A new alert still is, and no state changes.")
    return DONE


@contextmanager
def _opened(arguments: Namespace) -> Iterator[tuple[Portfolio, History]]:
    portfolio = load(arguments.config)
    runs = Runs(arguments.out or portfolio.output)
    if not (runs.output / HISTORY).exists():
        raise InputError(f"{runs.output}: no run is recorded there. Check --config and --out.")
    with (
        runs.locked(lambda: say("Waiting for a run to finish")),
        open_history(runs, portfolio) as history,
        speaking(portfolio.report.language),
    ):
        history.owners.claim()
        yield portfolio, history


def _reason(arguments: Namespace) -> str:
    if not 0 < len(reason := " ".join(from_disk(arguments.reason).split())) <= 500:
        raise InputError("--reason: say why, in at most 500 characters.")
    return reason


def _person(arguments: Namespace) -> str:
    try:
        return from_disk(arguments.by or getpass.getuser())
    except (KeyError, OSError):
        raise InputError("this account has no name. Say who decides this with --by.") from None
