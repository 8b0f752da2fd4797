"""The command that checks a stored run."""

from argparse import Namespace

from faultcast.cli.exit_status import DONE, FAILED
from faultcast.cli.terminal import say, text, working
from faultcast.evidence import verify as evidence

HEADLINES = {
    "verified": ("Verified", "good"),
    "changed": ("Not verified: changed since it was written", "bad"),
    "other version": ("Not verified: this version gives other figures", "unsure"),
}


def verify(arguments: Namespace) -> int:
    with working("Recomputing"):
        found = evidence.verify(arguments.folder)
    say(f"{arguments.folder}:", text(*HEADLINES[found.outcome]))
    for finding in found.findings:
        say(f"  {finding}")
    return DONE if found.outcome == "verified" else FAILED
