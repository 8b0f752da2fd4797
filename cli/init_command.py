"""The command that writes a first configuration."""

import json
import math
import os
import re
import shlex
from argparse import Namespace
from collections.abc import Mapping
from datetime import date
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING, Any

from faultcast.cli.options import options_of
from faultcast.cli.parser import CONFIG, DONE
from faultcast.cli.terminal import say, warn, working
from faultcast.core.errors import InputError
from faultcast.settings.source import Source

if TYPE_CHECKING:
    from faultcast.analysis.result import Result

HEADROOM, SHIP_CHANCE = 1.25, 0.2
# A mistyped export must not become a folder.
EXPORT_ENDING = re.compile(r"(?i).\.(csv|tsv|txt|dat|jsonl?|xml|html|xlsx?|ods|zip|gz)$")


def starter() -> str:
    return files("faultcast.config").joinpath("starter.toml").read_text("utf-8")


def starter_for(name: str, options: Mapping[str, Any]) -> str:
    """Fill in the starter, keeping its comments. `options` are keys of the product or of its source."""
    source = {key: options[key] for key in Source.model_fields if key in options}
    product = {"name": name, "source": source} | {key: value for key, value in options.items() if key not in source}
    before, heading, rest = starter().partition("\n[[product]]\n")
    for key in product:
        rest = re.sub(rf"(?m)^(# )?{key} = .*\n", "", rest, count=1)
    return before + heading + "".join(f"{key} = {_toml(value)}\n" for key, value in product.items()) + rest


def _toml(value: object) -> str:
    if isinstance(value, dict):
        keys = (key if re.fullmatch(r"\w+", key, re.ASCII) else _toml(key) for key in value)
        return "{ " + ", ".join(f"{key} = {_toml(item)}" for key, item in zip(keys, value.values(), strict=True)) + " }"
    if isinstance(value, list):
        return f"[{', '.join(map(_toml, value))}]"
    # JSON spells text, lists and truth values as TOML does, but for the character DEL.
    return str(value) if isinstance(value, date) else json.dumps(value, ensure_ascii=False).replace("\x7f", r"\u007f")


def init(arguments: Namespace) -> int:
    given, options = arguments.file, options_of(arguments)
    export = given if _is_export(given) else None
    if not export and (options or (given and arguments.out)):
        raise InputError("these options need an export. Name it, as in: faultcast init export.csv")
    folder = arguments.out or Path("" if export else given)
    if (path := folder / CONFIG).exists() or folder.is_file():
        fix = "Give another folder" + (" with --out" if export else "")
        raise InputError(f"{path if path.exists() else folder} exists already. {fix}.")
    content = (_tried_on(export, options, folder) if export else starter()).encode()
    folder.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)
    command = "faultcast run" + (f" --config {shlex.quote(str(path))}" if path != CONFIG else "")
    say(f"Wrote {path}. {'Check the limits' if export else 'Name your export'} in it, then run: {command}")
    return DONE


def _is_url(given: str) -> bool:
    return given.startswith(("http://", "https://"))


def _is_export(given: str) -> bool:
    if (path := Path(given)).exists():
        return not path.is_dir()
    return _is_url(given) or "*" in given or bool(EXPORT_ENDING.search(given))


def _tried_on(export: str, options: dict[str, Any], folder: Path) -> str:
    """Read the export and then fill in the starter, so that a configuration is written only if it works."""
    from faultcast.analysis.limits.source_health import check_health
    from faultcast.analysis.pipeline import evaluate
    from faultcast.api import case_for
    from faultcast.inputs.from_argument import source_keys

    with working("Reading"):
        case = case_for(export, **options)
    assert case.observation is not None
    tally = case.observation.tally
    warn([*(alert.reason for alert in check_health(case) if alert.state != "ok"), *tally.warnings])
    say(f"{tally.source} ({tally.format}): faults counted: {tally.faults:,}.")
    place = source_keys(export, options) if _is_url(export) else {"file": _from_folder(export, folder)}
    place |= {key: _from_folder(str(options.pop(key)), folder) for key in ("repository", "effort") if key in options}
    if "released" in options:
        options["released"] = case.product.released
    limits = _limits_for(evaluate(case))
    for rule in limits:
        over = f"{rule['times_usual']} times the usual" if "times_usual" in rule else f"{rule['above']:,}"
        risk = f", with over a {rule['chance']:.0%} chance" if "chance" in rule else ""
        say(f"Proposed alert: {rule['metric']} above {over}{risk}.")
    if case.observation.ledger is not None and not case.observation.history:
        say("With release days (--released) or tags (--repository), a limit can be a multiple of your usual release.")
    if case.observation.ledger is not None and not options.get("titles"):
        say("Reports name tickets by id alone. Add titles = true to the source to show and store their titles too.")
    return starter_for(case.product.name, place | options | ({"alert": limits} if limits else {}))


def _limits_for(result: "Result") -> list[dict[str, Any]]:
    """Propose multiples of the product's usual release or, where it has none, a limit that holds today."""
    from faultcast.forecast.estimate import DECISIVE

    estimate, limits = result.estimate, list[dict[str, Any]]()
    if result.escape_basis and result.escape_basis.usual:
        limits.append({"metric": "escaped-faults", "times_usual": 2, "chance": SHIP_CHANCE})
    if estimate and estimate.new_times_usual:
        limits.append({"metric": "new-residual-faults", "times_usual": 1.5})
    if limits:
        return limits
    if estimate and estimate.basis in DECISIVE and not estimate.in_code and result.residual.upper is not None:
        return [{"metric": "residual-faults", "above": _rounded(result.residual.upper), "chance": SHIP_CHANCE}]
    still_open = result.metrics["open-faults"].value
    return [] if still_open is None else [{"metric": "open-faults", "above": _rounded(HEADROOM * still_open)}]


def _rounded(figure: float) -> int:
    return math.ceil(float(f"{figure + 1:.2g}"))


def _from_folder(export: str, folder: Path) -> str:
    if Path(export).is_absolute():
        return export
    # The file itself may be a link to the latest export, which must stay one.
    relative = Path(os.path.relpath(Path(export).parent.resolve() / Path(export).name, folder.resolve())).as_posix()
    return str(Path(export).absolute()) if relative.startswith("~") else relative
