"""The CURVE keys that encrypt a ZeroMQ link and keep strangers off it."""

import os
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import zmq

from processing.errors import SistqcError

_OWNERS = ("host", "device")
_KEY_CHARACTERS = 40


@dataclass(frozen=True)
class CurveKeys:
    """The host's key pair and the one that its devices share, as Z85 text."""

    host_public: bytes
    host_secret: bytes = field(repr=False)
    device_public: bytes
    device_secret: bytes = field(repr=False)


def make_keys(folder: Path | str) -> CurveKeys:
    """Write `.public` and `.secret` files for `host` and `device`, keeping any keys already there."""
    folder = Path(folder)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for owner in _OWNERS:
            secret_path = folder / f"{owner}.secret"
            if not secret_path.exists():
                with os.fdopen(
                    os.open(secret_path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "wb"
                ) as file:
                    file.write(zmq.curve_keypair()[1] + b"\n")
            (folder / f"{owner}.public").write_bytes(_read_pair(secret_path)[0] + b"\n")
    except OSError as error:
        raise SistqcError(
            f"{folder}: cannot write keys ({error.strerror}). Choose a folder you can write to."
        ) from None
    return load_keys(folder)


def load_keys(folder: Path | str) -> CurveKeys:
    """The keys that `make_keys` wrote."""
    return CurveKeys(*_read_pair(Path(folder) / "host.secret"), *_read_pair(Path(folder) / "device.secret"))


def _read_pair(path: Path) -> tuple[bytes, bytes]:
    try:
        secret = path.read_bytes().strip()
    except FileNotFoundError:
        raise SistqcError(f"{path}: no such key file. Make keys with `sistqc init`.") from None
    except OSError as error:
        raise SistqcError(
            f"{path}: cannot read the key ({error.strerror}). Check the file's owner."
        ) from None
    if len(secret) == _KEY_CHARACTERS:
        with suppress(ValueError, zmq.ZMQError):
            return zmq.curve_public(secret), secret
    raise SistqcError(f"{path}: not a CURVE key. Restore it, or delete it and run `sistqc init`.")
