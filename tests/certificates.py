"""A private authority, and its certificate for a server on loopback."""

import subprocess
from pathlib import Path
from typing import NamedTuple


class Certificates(NamedTuple):
    authority: Path
    certificate: Path
    key: Path


def issue(folder):
    def make(name, *options):
        subprocess.run(
            [
                *("openssl", "req", "-x509", "-nodes", "-subj", f"/CN={name}", "-days", "2"),
                *("-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256"),
                *("-out", f"{name}.pem", "-keyout", f"{name}.key", *options),
            ],
            cwd=folder,
            check=True,
            capture_output=True,
        )

    make("authority", "-addext", "keyUsage=critical,keyCertSign")
    make(
        *("server", "-CA", "authority.pem", "-CAkey", "authority.key"),
        *("-addext", "subjectAltName=IP:127.0.0.1", "-addext", "basicConstraints=CA:FALSE"),
    )
    return Certificates(*(folder / name for name in ("authority.pem", "server.pem", "server.key")))
