"""What `verify` finds."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal


class ChangedError(Exception):
    """The PDF is not as faultcast wrote it. The message says how."""


@dataclass(frozen=True)
class Signature:
    signer: str
    issuer: str
    fingerprint: str
    """SHA-256, of the signer's certificate."""
    time: datetime
    """By the signer's own clock."""
    expired: bool
    trusted: bool | None
    """None if no trusted certificate was given."""


@dataclass(frozen=True)
class Verification:
    outcome: Literal["verified", "changed", "other version", "untrusted"]
    findings: tuple[str, ...]
    """Whatever limits the outcome comes first."""
    pages: Literal["same", "own templates", "not compared"] = "not compared"
    """Only with "same" is it proved that the pages show the verified figures."""
    signature: Signature | None = None
