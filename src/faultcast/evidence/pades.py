"""Add an invisible signature to a PDF, and check one. Neither touches the network."""

import io
import logging
import re
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any

from asn1crypto.keys import PrivateKeyInfo
from asn1crypto.x509 import Certificate
from pyhanko.pdf_utils.generic import Reference
from pyhanko.pdf_utils.reader import PdfFileReader
from pyhanko.sign import PdfSignatureMetadata, SimpleSigner, sign_pdf
from pyhanko.sign.fields import SigSeedSubFilter
from pyhanko.sign.validation import validate_pdf_signature
from pyhanko.sign.validation.settings import KeyUsageConstraints
from pyhanko.sign.validation.status import SignatureCoverageLevel
from pyhanko_certvalidator import ValidationContext
from pyhanko_certvalidator.registry import SimpleCertificateStore

from faultcast.evidence.certificates import may_sign
from faultcast.evidence.findings import ChangedError, Signature
from faultcast.evidence.pyhanko_internals import SignatureWriter

TABLE_KEYS = ("/ID", "/Size", "/Prev", "/Type", "/W", "/Index", "/Length", "/Filter")
FIELD_KEYS = {"/FT", "/T", "/Type", "/Subtype", "/F", "/Rect", "/P", "/V"}
VALUE_KEYS = {"/Type", "/Filter", "/SubFilter", "/Contents", "/ByteRange", "/M", "/Prop_Build"}

# They log a traceback for each certificate that is not trusted, and the outcome says that already.
for _library in ("pyhanko", "pyhanko_certvalidator"):
    logging.getLogger(_library).setLevel(logging.CRITICAL)


def sign(pdf: bytes, key: PrivateKeyInfo, chain: Sequence[Certificate]) -> bytes:
    """Return `pdf`, byte for byte, followed by one update that holds the signature."""
    signer = SimpleSigner(chain[0], key, SimpleCertificateStore.from_certs(chain[1:]))
    field_name = "Signature"
    while True:
        wanted = PdfSignatureMetadata(field_name=field_name, subfilter=SigSeedSubFilter.PADES)
        signed: bytes = sign_pdf(SignatureWriter(io.BytesIO(pdf)), wanted, signer).getvalue()
        if b"\r\nendstream" not in signed[len(pdf) :]:
            return signed
        # See `with_clear_stream_ends`. Signed bytes cannot be fixed, but a longer name changes the table of objects.
        field_name += "1"


def check(pdf: bytes, unsigned: bytes, roots: Sequence[Certificate]) -> Signature:
    """Tell who signed `pdf`, which must be `unsigned` and a sound signature, and nothing more."""
    try:
        reader = PdfFileReader(io.BytesIO(pdf))
        (embedded,) = reader.embedded_signatures
        stated, certificate = embedded.self_reported_timestamp, embedded.signer_cert
        # A report outlives its certificate, so that is judged as on the day of signing.
        context = ValidationContext(trust_roots=list(roots), allow_fetching=False, moment=stated)
        any_use = KeyUsageConstraints(key_usage=set())  # pyHanko would refuse a certificate that names no use.
        status = validate_pdf_signature(embedded, context, key_usage_settings=any_use, skip_diff=True)
        if not (status.intact and status.valid):
            raise ChangedError("it does not match its signature.")
        if embedded.evaluate_signature_coverage() != SignatureCoverageLevel.ENTIRE_FILE:
            raise ChangedError("something was added to it after it was signed.")
        if stated is None or not _only_signs(reader, PdfFileReader(io.BytesIO(unsigned)), pdf[len(unsigned) :]):
            raise ChangedError("more than a signature was added to it.")
        return Signature(
            signer=_printable(certificate.subject.human_friendly),
            issuer=_printable(certificate.issuer.human_friendly),
            fingerprint=certificate.sha256.hex(),
            time=stated.astimezone(UTC),
            expired=certificate.not_valid_after < datetime.now(UTC),
            trusted=status.trusted and may_sign(certificate) if roots else None,
        )
    except ChangedError:
        raise
    except Exception:  # The file is a stranger's, and the parser has no one error for what it cannot read.
        raise ChangedError("its signature is damaged, or is not the only one.") from None


def _only_signs(after: PdfFileReader, before: PdfFileReader, update: bytes) -> bool:
    """Tell whether an update only signs. Anyone can sign, so one that also draws on a page must not pass."""
    xrefs = after.xrefs
    if (
        xrefs.total_revisions != 2
        or xrefs.get_startxref_for_revision(0) != before.xrefs.get_startxref_for_revision(0)
        or xrefs.hybrid_xrefs_present
        or xrefs.refs_freed_in_revision(1)
        or _plain(after.trailer_view, *TABLE_KEYS) != _plain(before.trailer_view, *TABLE_KEYS)
    ):
        return False
    page_ref = before.find_page_for_modification(0)[0].reference
    old_page, new_page = before.get_object(page_ref), after.get_object(Reference(page_ref.idnum, 0, after))
    form = after.root["/AcroForm"]
    (field_ref,) = list.__iter__(form["/Fields"])
    field = field_ref.get_object()
    written = {ref.idnum for ref in xrefs.explicit_refs_in_revision(1)}
    replaced = written & {ref.idnum for ref in xrefs.explicit_refs_in_revision(0)}
    # A reader that fixes a file finds objects by their headings, whether the table lists them or not.
    headings = [int(number) for number in re.findall(rb"(?<!\d)(\d+)\s+\d+\s+obj", update)]
    listed = written | {ref.idnum for ref in xrefs.xref_stream_refs if ref}
    return (
        replaced <= {before.root_ref.idnum, page_ref.idnum}
        and len(headings) == len(set(headings))
        and set(headings) <= listed
        and _plain(after.root, "/AcroForm", "/Extensions") == _plain(before.root)
        and _plain(new_page, "/Annots") == _plain(old_page, "/Annots")
        and _plain(new_page["/Annots"]) == [*_plain(old_page.get("/Annots", [])), _plain(field_ref)]
        and form.keys() <= {"/Fields", "/SigFlags"}
        and field.keys() <= FIELD_KEYS
        and field["/Subtype"] == "/Widget"
        and list(field["/Rect"]) == [0, 0, 0, 0]
        and field["/V"].keys() <= VALUE_KEYS
    )


def _plain(value: Any, *left_out: str) -> Any:
    """Put a PDF object in a form that compares across two readers. References are not followed."""
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in dict.items(value) if key not in left_out}
    if isinstance(value, list):
        return [_plain(item) for item in list.__iter__(value)]
    return (value.idnum, value.generation) if hasattr(value, "idnum") else value


def _printable(name: str) -> str:
    return "".join(filter(str.isprintable, name))
