"""Check a run folder's hashes, and recompute its figures from its own evidence."""

import io
import json
import logging
import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from pypdf import PdfReader

from faultcast.errors import FaultcastError, InputError
from faultcast.evidence import records
from faultcast.evidence.bundle import INPUTS, MANIFEST, PDF, RECORDS, RESULT, Files, Manifest, attachments, digest
from faultcast.evidence.inputs import Inputs, numeric_versions, versions
from faultcast.pipeline import evaluate
from faultcast.report.html import report_html
from faultcast.report.pdf import to_pdf
from faultcast.result import Result

# Another processor rounds otherwise, so a search stops elsewhere: a chance has been seen to move by 1.6 in 10,000.
RELATIVE, ABSOLUTE = 1e-3, 1e-9
MOST_LISTED = 8
# Another release may word these otherwise. A report's id is a digest of how its release spelt the settings.
WORDING = {"reason", "cause", "plan", "plan_cause", "title", "warnings", "formula", "report_id"}


@dataclass(frozen=True)
class Verification:
    outcome: Literal["verified", "changed", "other version"]
    findings: tuple[str, ...]


def verify(folder: Path) -> Verification:
    if not any((folder / name).is_file() for name in (MANIFEST, RESULT, PDF)):
        raise InputError(f"{folder}: this is no run folder. Give the folder that holds {PDF} and {MANIFEST}.")
    files = {
        name: (folder / name).read_bytes()
        for name in (MANIFEST, RESULT, PDF, INPUTS, RECORDS)
        if (folder / name).is_file()
    }
    for check in (_hash_faults, _attachment_faults):
        if faults := tuple(check(files)):
            return Verification("changed", faults)
    try:
        stored = json.loads(files[RESULT])
        if (found := json.loads(files[INPUTS])["format_version"]) > Inputs.model_fields["format_version"].default:
            raise FaultcastError(f"{INPUTS}: its format {found} is newer than this faultcast. Upgrade faultcast.")
        inputs = Inputs.model_validate_json(files[INPUTS])
        result = evaluate(inputs.case(records.from_csv(files[RECORDS]) if RECORDS in files else None))
    except Exception as error:
        if type(error) is FaultcastError:  # It was made by a later release.
            raise
        return Verification("changed", (f"{INPUTS}: the evidence cannot be recomputed ({type(error).__name__}).",))

    made_with = inputs.versions
    moved = [
        f"{name} {made_with.get(name)} (now {now})"
        for name, now in numeric_versions().items()
        if made_with.get(name) != now
    ]
    fresh = result.to_dict()
    fresh["run"]["faultcast_version"] = made_with.get("faultcast")
    differences = [f"{RESULT}: {difference}" for difference in _differences(stored, fresh, "", same_release=not moved)]
    if len(differences) > MOST_LISTED:
        differences[MOST_LISTED:] = [f"{RESULT}: and {len(differences) - MOST_LISTED:,} more."]
    if differences and moved:
        cause = f"The files match their hashes and each other, but were made with {', '.join(moved)}."
        return Verification("other version", (f"{cause} Install those versions to confirm the figures.", *differences))
    if differences:
        return Verification("changed", tuple(differences))
    return _compare_pages(files, inputs, result)


def _hash_faults(files: Files) -> Iterator[str]:
    try:
        manifest = json.loads(files[MANIFEST])
        if (found := manifest["format_version"]) > 1:
            raise FaultcastError(f"{MANIFEST}: its format {found} is newer than this faultcast. Upgrade faultcast.")
        hashes = Manifest.model_validate(manifest).sha256
    except (KeyError, TypeError, ValueError):
        yield f"{MANIFEST}: it is {'damaged' if MANIFEST in files else 'missing'}."
        return
    for name in sorted((hashes.keys() | files.keys() | {RESULT, PDF, INPUTS}) - {MANIFEST}):
        if name not in files:
            yield f"{name}: it is missing."
        elif hashes.get(name) != digest(files[name]):
            yield f"{name}: it has changed. Its SHA-256 hash is not the one in {MANIFEST}."


def _attachment_faults(files: Files) -> Iterator[str]:
    logging.getLogger("pypdf").setLevel(logging.CRITICAL)
    try:
        attached = {name: contents[0] for name, contents in PdfReader(io.BytesIO(files[PDF])).attachments.items()}
    except Exception:
        yield f"{PDF}: it is damaged."
        return
    for path in (RESULT, INPUTS, RECORDS):
        if files.get(path) != attached.get(path.rpartition("/")[2]):
            yield f"{path}: it differs from the copy attached to {PDF}, so one of the two has changed."


def _differences(stored: Any, fresh: Any, place: str, *, same_release: bool) -> Iterator[str]:
    """Of another release only figures and states are compared, and only those that it had."""
    if isinstance(stored, dict) and isinstance(fresh, dict):
        for key in stored | fresh if same_release else [key for key in stored if key not in WORDING]:
            old, new = stored.get(key, "absent"), fresh.get(key, "absent")
            yield from _differences(old, new, f"{place}.{key}".lstrip("."), same_release=same_release)
    elif isinstance(stored, list) and isinstance(fresh, list) and len(stored) == len(fresh):
        for index, (old, new) in enumerate(zip(stored, fresh, strict=True)):
            yield from _differences(old, new, f"{place}[{index}]", same_release=same_release)
    elif stored != fresh:
        fractions = isinstance(stored, int | float) and isinstance(fresh, float) and (stored % 1 or fresh % 1)
        if not (fractions and math.isclose(stored, fresh, rel_tol=RELATIVE, abs_tol=ABSOLUTE)):
            yield f"{place} is {str(stored)[:80]}, but the evidence gives {str(fresh)[:80]}."


def _compare_pages(files: Files, inputs: Inputs, result: Result) -> Verification:
    done = f"The hashes match, and every figure follows from the evidence. Manifest: SHA-256 {digest(files[MANIFEST])}."
    try:
        comparable = versions() | {"python": ""} == inputs.versions | {"python": ""}
    except FaultcastError:
        comparable = False
    if not comparable:
        return Verification(
            "verified", (done, "The PDF's pages were not rendered again: that needs the same versions.")
        )
    again = to_pdf(report_html(result, inputs.branding), attachments(files), result.run.issued)
    if again != files[PDF] and _text(again) != _text(files[PDF]):
        return Verification("changed", (f"{PDF}: its pages differ from those that the evidence gives.",))
    return Verification("verified", (done,))


def _text(pdf: bytes) -> list[str] | None:
    try:
        return ["".join(page.extract_text().split()) for page in PdfReader(io.BytesIO(pdf)).pages]
    except Exception:
        return None
