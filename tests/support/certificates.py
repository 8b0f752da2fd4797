"""Certificates and keys, made afresh for each test run."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding, PrivateFormat, pkcs12

from faultcast.evidence.signing import read_signer
from faultcast.settings.configuration import Report, Signing
from support.files import write

PASSPHRASE = " open sésame "
USES = "digital_signature content_commitment key_encipherment data_encipherment key_agreement key_cert_sign crl_sign"


def _locked(passphrase):
    return serialization.BestAvailableEncryption(passphrase.encode()) if passphrase else serialization.NoEncryption()


@dataclass
class Identity:
    key: object
    certificate: x509.Certificate
    issuers: list

    def pem(self, path):
        return write(path, b"".join(each.public_bytes(Encoding.PEM) for each in (self.certificate, *self.issuers)))

    def pem_key(self, path, passphrase=None):
        return write(path, self.key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, _locked(passphrase)))

    def p12(self, path, passphrase=None):
        content = pkcs12.serialize_key_and_certificates(
            None, self.key, self.certificate, self.issuers, _locked(passphrase)
        )
        return write(path, content)

    def signer(self, folder):
        return read_signer(Report(signing=Signing(certificate=self.p12(folder / "signer.p12"))))


def identity(name, issuer=None, *, days=(-1, 30), use="digital_signature", key=None, extensions=()):
    """Valid between the two `days` from now. It is an authority's if its `use` is key_cert_sign."""
    key, now = key or ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    subject = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, name)])
    builder = x509.CertificateBuilder(
        issuer.certificate.subject if issuer else subject,
        subject,
        key.public_key(),
        x509.random_serial_number(),
        *((now + timedelta(days=count)).replace(tzinfo=None) for count in days),
    ).add_extension(x509.BasicConstraints(use == "key_cert_sign", None), critical=True)
    if use:
        builder = builder.add_extension(x509.KeyUsage(*(each == use for each in USES.split()), False, False), True)
    for extension in extensions:
        builder = builder.add_extension(extension, critical=False)
    certificate = builder.sign(issuer.key if issuer else key, hashes.SHA256())
    return Identity(key, certificate, [issuer.certificate, *issuer.issuers] if issuer else [])


def authority(name, issuer=None):
    return identity(name, issuer, days=(-100, 100), use="key_cert_sign")
