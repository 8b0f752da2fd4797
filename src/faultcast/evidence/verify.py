"""Check a run folder, or its PDF alone: the hashes, the signature, the figures and the pages."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from faultcast.analysis.result import Result
from faultcast.core.errors import FaultcastError, InputError
from faultcast.core.user_files import naming, read_bytes
from faultcast.evidence import records_csv
from faultcast.evidence.bundle import ATTACHED, INPUTS, MANIFEST, PDF, RECORDS, RESULT, Files, Manifest, digest
from faultcast.evidence.compare_figures import differences
from faultcast.evidence.compare_pages import compare_pages
from faultcast.evidence.findings import ChangedError, Signature, Verification
from faultcast.evidence.pdf_parts import as_rendered, attached_evidence
from faultcast.evidence.processor import results_of
from faultcast.evidence.signing import read_trusted, signature_of
from faultcast.evidence.stored_case import StoredCase, numeric_versions
from faultcast.report.text.wording import residual_in_brief, status_line

MOST_LISTED = 8


def verify(folder: Path, *, trust: Sequence[Path] = ()) -> Verification:
    """Verify a run folder or its PDF. With `trust`, it must be signed under a certificate in one of those files."""
    roots = read_trusted(trust)
    is_alone = folder.is_file()
    try:
        files = _files_in_pdf(folder) if is_alone else _files_in_folder(folder)
        faults = tuple(_missing(files)) if is_alone else tuple(_hash_faults(files)) or tuple(_attachment_faults(files))
        if faults:
            return Verification("changed", faults)
        rendered = as_rendered(files[PDF])
        signature = signature_of(files[PDF], rendered, roots)
        found = _recompute({**files, PDF: rendered})
    except ChangedError as error:
        return Verification("changed", (f"{folder.name if is_alone else PDF}: {error}",))
    if found.outcome == "changed":
        return found
    anchor = f"PDF: SHA-256 {digest(files[PDF])}."
    if not is_alone:
        anchor = f"The hashes match. Manifest: SHA-256 {digest(files[MANIFEST])}. {anchor}"
    if trust and not (signature and signature.trusted):
        findings = (*_signer(signature), *found.findings, anchor)
        return replace(found, outcome="untrusted", findings=findings, signature=signature)
    return replace(found, findings=(*found.findings, *_signer(signature), anchor), signature=signature)


def _files_in_folder(folder: Path) -> Files:
    if not any((folder / name).is_file() for name in (MANIFEST, RESULT, PDF)):
        cause = "this is not a run folder" if folder.exists() else "there is no such file or folder"
        raise InputError(f"{folder}: {cause}. Give a report's PDF, or the folder that holds {PDF} and {MANIFEST}.")
    names = (MANIFEST, PDF, *ATTACHED.values())
    return {name: (folder / name).read_bytes() for name in names if (folder / name).is_file()}


def _files_in_pdf(path: Path) -> Files:
    with naming(path):
        pdf = read_bytes(path)
        if b"%PDF-" not in pdf[:1024]:
            raise InputError("this is not a PDF. Give a report's PDF, or its run folder.")
        if not (evidence := attached_evidence(pdf)):
            raise InputError(
                "it carries no evidence, so it cannot be verified. It is not a faultcast report, or its attachments "
                "were dropped, as printing to PDF does. Ask for the original file, or its run folder."
            )
    return evidence | {PDF: pdf}


def _missing(files: Files) -> Iterator[str]:
    return (f"{name}: it is no longer attached." for name in (RESULT, INPUTS) if name not in files)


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
    attached = attached_evidence(files[PDF])
    for path in ATTACHED.values():
        if files.get(path) != attached.get(path):
            yield f"{path}: it differs from the copy attached to {PDF}, so one of the two has changed."


def _recompute(files: Files) -> Verification:
    try:
        stored = json.loads(files[RESULT])
        if (found := json.loads(files[INPUTS])["format_version"]) > StoredCase.model_fields["format_version"].default:
            raise FaultcastError(f"{INPUTS}: its format {found} is newer than this faultcast. Upgrade faultcast.")
        inputs = StoredCase.model_validate_json(files[INPUTS])
        moved = inputs.other_versions(numeric_versions())
        for result in results_of(inputs.case(records_csv.from_csv(files[RECORDS]) if RECORDS in files else None)):
            faults = _figure_faults(stored, result, inputs, same_release=not moved)
            if not (faults and moved):
                break
    except Exception as error:
        if type(error) is FaultcastError:  # It was made by a later release.
            raise
        return Verification("changed", (f"{INPUTS}: the evidence cannot be recomputed ({type(error).__name__}).",))
    if faults:
        if not moved:
            return Verification("changed", faults)
        cause = (
            f"The pages were not compared. The files agree with each other, but say that they were made with {moved}."
        )
        return Verification("other version", (f"{cause} Install those versions to confirm the figures.", *faults))
    is_worded_alike = not _figure_faults(stored, result, inputs, same_release=True)
    found = compare_pages(files, inputs, result, is_worded_alike=is_worded_alike)
    state = f"{status_line(result)}. Residual faults: {residual_in_brief(result)}."
    return replace(found, summary=f"{result.product.name}, issued {result.run.issued}. {state}")


def _figure_faults(stored: Any, result: Result, inputs: StoredCase, *, same_release: bool) -> tuple[str, ...]:
    fresh = result.to_dict()
    fresh["run"]["faultcast_version"] = inputs.versions.get("faultcast")
    found = differences(stored, fresh, same_release=same_release, evidence=inputs.model_dump_json())
    faults = [f"{RESULT}: {difference}" for difference in found]
    if len(faults) > MOST_LISTED:
        faults[MOST_LISTED:] = [f"{RESULT}: and {len(faults) - MOST_LISTED:,} more."]
    return tuple(faults)


def _signer(signature: Signature | None) -> Iterator[str]:
    if signature is None:
        yield "It is not signed, so nothing shows who made it."
        return
    yield {
        True: f"Signed by “{signature.signer}”, checked against a trusted certificate, and unchanged since.",
        False: f"Signed as “{signature.signer}”, but no trusted certificate vouches for that on the day of signing.",
        None: f"Signed as “{signature.signer}”, not checked against a trusted certificate. Give one with --trust.",
    }[signature.trusted]
    yield (
        f"Signed on {signature.time:%Y-%m-%d %H:%M} UTC, by the signer's own clock. Revocation was not checked."
        f"{(' The certificate has since expired.' if signature.expired else '')} "
        f"Issuer: “{signature.issuer}”. Certificate: SHA-256 {signature.fingerprint}."
    )
