"""A small file system in memory, which can be filled without harm to the machine's own."""

import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

from chaos.processes import Trouble

SIZE = "512m"


@contextmanager
def mounted(folder: Path) -> Iterator[None]:
    mount = ["mount", "-t", "tmpfs", "-o", f"size={SIZE},mode=700", "closeout-chaos", str(folder)]
    if (done := subprocess.run(mount, capture_output=True, text=True)).returncode:
        raise Trouble(f"cannot mount a file system: {done.stderr.strip()}")
    try:
        yield
    finally:
        subprocess.run(["umount", "--lazy", str(folder)], check=True)


@cache
def can_mount() -> bool:
    with suppress(Trouble, OSError), tempfile.TemporaryDirectory() as trial, mounted(Path(trial)):
        return True
    return False


@contextmanager
def full(folder: Path) -> Iterator[None]:
    """Take all the free space of a file system that `mounted` made."""
    if not folder.is_mount():
        raise Trouble(f"{folder} is not a file system of its own, and will not be filled")
    ballast = folder / "ballast"
    try:
        with ballast.open("wb", buffering=0) as file:
            with suppress(OSError):
                os.posix_fallocate(file.fileno(), 0, shutil.disk_usage(folder).free - 2**22)
            file.seek(0, os.SEEK_END)
            with suppress(OSError):
                while True:
                    file.write(bytes(65536))
        yield
    finally:
        ballast.unlink(missing_ok=True)
