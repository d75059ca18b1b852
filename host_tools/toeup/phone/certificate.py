"""A self-signed certificate for this computer's address. It is kept, so a phone is not asked again."""

import ipaddress
import os
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path

import typer
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

_VALID = timedelta(days=365)
_DAY = timedelta(days=1)


def certificate_for(address: str) -> tuple[Path, str]:
    """The file with it and its key, and its SHA-256 fingerprint."""
    path, now = Path(typer.get_app_dir("toeup")) / "phone" / f"{address}.pem", datetime.now(UTC)
    with suppress(OSError, ValueError, TypeError):
        serialization.load_pem_private_key(path.read_bytes(), None)
        kept = x509.load_pem_x509_certificate(path.read_bytes())
        if kept.not_valid_after_utc > now + _DAY:
            return path, kept.fingerprint(hashes.SHA256()).hex()
    key = ec.generate_private_key(ec.SECP256R1())
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "toeup phone")])
    made = (
        x509.CertificateBuilder(
            name, name, key.public_key(), x509.random_serial_number(), now - _DAY, now + _VALID
        )
        .add_extension(
            x509.SubjectAlternativeName([x509.IPAddress(ipaddress.ip_address(address))]), critical=False
        )
        .sign(key, hashes.SHA256())
    )
    pem = serialization.Encoding.PEM
    path.parent.mkdir(0o700, parents=True, exist_ok=True)
    with open(path, "wb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
        file.write(key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()))
        file.write(made.public_bytes(pem))
    return path, made.fingerprint(hashes.SHA256()).hex()
