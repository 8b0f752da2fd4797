"""The command that checks a stored run."""

from argparse import Namespace

from faultcast.cli.parser import DONE, FAILED
from faultcast.cli.terminal import say, text, working
from faultcast.evidence import verify as evidence

HEADLINES = {
    "verified": ("Verified", "good"),
    "changed": ("Not verified: changed since it was written", "bad"),
    "other version": ("Not verified: this version gives other figures", "unsure"),
    "untrusted": ("Not verified: no trusted signature", "bad"),
}
ONLY_FIGURES = {
    "not compared": ("Pages not compared; only the figures are verified", "unsure"),
    "own templates": ("Pages drawn by the author's own templates; only the figures are verified", "unsure"),
}


def verify(arguments: Namespace) -> int:
    with working("Recomputing"):
        found = evidence.verify(arguments.folder, trust=arguments.trust)
    limited = ONLY_FIGURES.get(found.pages) if found.outcome == "verified" else None
    say(f"{arguments.folder}:", text(*limited or HEADLINES[found.outcome]))
    for finding in filter(None, (found.summary, *found.findings)):
        say(f"  {finding}")
    return DONE if found.outcome == "verified" and not (limited and arguments.strict) else FAILED
