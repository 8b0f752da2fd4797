"""The work on one source or one product, which a task runner may send to any worker."""

from pathlib import Path

from prefect.blocks.system import Secret

from faultcast.case import Case
from faultcast.errors import InputError
from faultcast.evidence.bundle import Files, render
from faultcast.pipeline import evaluate
from faultcast.report.branding import Branding
from faultcast.result import Result
from faultcast.settings.source import Source
from faultcast.sources import Pulled, pull
from faultcast.tasks.steps import steps_of


def pull_source(source: Source, cache: Path) -> Pulled:
    return pull(source, cache=cache, secret_block=_secret)


def _secret(name: str) -> str:
    try:
        block: Secret[str] = Secret.load(name, _sync=True)  # type: ignore[call-arg, assignment]
    except ValueError:
        raise InputError(f"source.token_block: Prefect has no Secret block named '{name}'. Create it.") from None
    return str(block.get())


def report_on(case: Case, branding: Branding) -> tuple[Result, Files]:
    """Each stage is a task of its own. They share a worker, since a hop between processes costs more than most."""
    step = steps_of(case.product.name)
    result = evaluate(case, step)
    return result, step("render", render)(case, result, branding)
