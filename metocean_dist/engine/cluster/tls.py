"""The TLS certificates with which scheduler, workers and client authenticate each other."""

import contextlib
import os
import ssl
import tempfile
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from pathlib import Path

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.x509.oid import ExtendedKeyUsageOID, NameOID
from distributed import Security

from metocean_dist.core.errors import InputError

_ROLES = ("scheduler", "worker", "client")
_REMEDY = "Make a new set with 'metocean-dist certificates FOLDER'."
_USES = (
    *("digital_signature", "content_commitment", "key_encipherment", "data_encipherment"),
    *("key_agreement", "key_cert_sign", "crl_sign", "encipher_only", "decipher_only"),
)


def make_certificates(folder: Path, days: int) -> list[str]:
    """Create a certificate authority, and a certificate and a key for each role.

    The authority's key is never written, so no further certificate can be signed. Returns the names
    of the files.
    """
    signer = ec.generate_private_key(ec.SECP256R1())
    files = {"ca.pem": _certificate("authority", signer, signer, days)}
    for role in _ROLES:
        key = ec.generate_private_key(ec.SECP256R1())
        files[f"{role}.pem"] = _certificate(role, key, signer, days)
        files[f"{role}.key"] = key.private_bytes(
            serialization.Encoding.PEM,
            serialization.PrivateFormat.PKCS8,
            serialization.NoEncryption(),
        )
    if taken := [name for name in files if os.path.lexists(folder / name)]:
        raise InputError(f"{folder / taken[0]} exists, and is never overwritten. Use a new folder.")
    try:
        folder.mkdir(0o700, parents=True, exist_ok=True)
        with contextlib.ExitStack() as undo:
            for name, content in files.items():
                mode = 0o600 if name.endswith(".key") else 0o644
                handle = os.open(folder / name, os.O_WRONLY | os.O_CREAT | os.O_EXCL, mode)
                undo.callback((folder / name).unlink)
                with open(handle, "wb") as file:
                    file.write(content)
            undo.pop_all()
    except OSError as error:
        raise InputError(
            f"the certificates cannot be written in {folder} ({error.strerror}). Name a folder "
            "that you can write."
        ) from None
    return list(files)


def _certificate(
    role: str, key: ec.EllipticCurvePrivateKey, signer: ec.EllipticCurvePrivateKey, days: int
) -> bytes:
    def name(role: str) -> x509.Name:
        return x509.Name([x509.NameAttribute(NameOID.COMMON_NAME, f"metocean-dist {role}")])

    now, public, authority = datetime.now(UTC), key.public_key(), key is signer
    use = "key_cert_sign" if authority else "digital_signature"
    builder = (
        x509.CertificateBuilder(name("authority"), name(role), public, x509.random_serial_number())
        .not_valid_before(now - timedelta(days=1))  # the clocks of nodes differ
        .not_valid_after(now + timedelta(days=days))
        .add_extension(x509.BasicConstraints(authority, 0 if authority else None), critical=True)
        .add_extension(x509.KeyUsage(**{each: each == use for each in _USES}), critical=True)
        .add_extension(x509.SubjectKeyIdentifier.from_public_key(public), critical=False)
        .add_extension(
            x509.AuthorityKeyIdentifier.from_issuer_public_key(signer.public_key()), critical=False
        )
    )
    if not authority:  # scheduler and workers both listen and connect
        both = [ExtendedKeyUsageOID.SERVER_AUTH, ExtendedKeyUsageOID.CLIENT_AUTH]
        builder = builder.add_extension(x509.ExtendedKeyUsage(both), critical=False)
    return builder.sign(signer, hashes.SHA256()).public_bytes(serialization.Encoding.PEM)


def security(folder: str | Path, roles: tuple[str, ...] = _ROLES) -> Security:
    """Check the certificates of these roles, and build Dask settings that refuse plain TCP."""
    authority = Path(folder, "ca.pem")
    files = {"tls_ca_file": str(authority)}
    for role in roles:
        certificate, key = Path(folder, f"{role}.pem"), Path(folder, f"{role}.key")
        try:
            signer, own = (
                x509.load_pem_x509_certificate(path.read_bytes())
                for path in (authority, certificate)
            )
            key.open().close()
            ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_cert_chain(certificate, key, password="")
        except (ValueError, ssl.SSLError):
            raise InputError(
                f"certificates: ca.pem, {role}.pem and {role}.key in {folder} are damaged or do "
                f"not belong together. {_REMEDY}"
            ) from None
        except OSError as error:
            raise InputError(
                f"certificates: {error.filename} cannot be read ({error.strerror}). {_REMEDY}"
            ) from None
        if (end := min(signer.not_valid_after_utc, own.not_valid_after_utc)) < datetime.now(UTC):
            raise InputError(f"certificates: {certificate} expired on {end:%Y-%m-%d}. {_REMEDY}")
        files |= {f"tls_{role}_cert": str(certificate), f"tls_{role}_key": str(key)}
    return Security(require_encryption=True, **files)


@contextlib.contextmanager
def certificates(named: str | None, within: Path | None = None) -> Iterator[Path]:
    """Yield the ``named`` folder, or else a temporary one with new certificates in ``within``."""
    if named:
        yield Path(named)
        return
    with tempfile.TemporaryDirectory(prefix="certificates-", dir=within) as folder:
        make_certificates(Path(folder), days=365)
        yield Path(folder)


def tls_options(folder: Path, role: str) -> list[str]:
    """Build the TLS options of ``dask scheduler`` or ``dask worker`` for a certificate folder."""
    return [
        *("--protocol", "tls", "--tls-ca-file", (folder / "ca.pem").as_posix()),
        *("--tls-cert", (folder / f"{role}.pem").as_posix()),
        *("--tls-key", (folder / f"{role}.key").as_posix()),
    ]
