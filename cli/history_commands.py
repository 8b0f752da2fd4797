"""The command that changes what the history holds later runs to."""

import getpass
from argparse import Namespace

from faultcast.cli.exit_status import DONE
from faultcast.cli.terminal import say
from faultcast.errors import InputError
from faultcast.folder_names import from_disk
from faultcast.language import speaking
from faultcast.settings.configuration import load
from faultcast.store.files import HISTORY
from faultcast.store.history import open_history
from faultcast.store.roster import Roster
from faultcast.store.runs import Runs


def accept_drop(arguments: Namespace) -> int:
    portfolio, reason = load(arguments.config), " ".join(from_disk(arguments.reason).split())
    runs, today = Runs(arguments.out or portfolio.output), portfolio.now().date()
    if not 0 < len(reason) <= 500:
        raise InputError("--reason: say why the drop is right, in at most 500 characters.")
    if not (runs.output / HISTORY).exists():
        raise InputError(f"{runs.output}: no run is recorded there. Check --config and --out.")
    with (
        runs.locked(lambda: say("Waiting for a run to finish")),
        open_history(runs, portfolio.notify) as history,
        speaking(portfolio.report.language),
    ):
        by = from_disk(arguments.by or _user())
        for line in Roster(portfolio, history).accept_drop(from_disk(arguments.product), reason, by, today):
            say(line)
    say("This is recorded. The next run judges the limits again, and tells the receivers.")
    return DONE


def _user() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        raise InputError("this account has no name. Say who accepts the drop with --by.") from None
