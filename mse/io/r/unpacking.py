"""The bytes of an R file, however they were packed."""

import bz2
import gzip
import io
import lzma
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from mse.errors import InputError

MAX_UNPACKED = 1_000_000_000

_PACKINGS: dict[bytes, Callable[[Any], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ\0": lzma.open,
}
_ZSTD = b"\x28\xb5\x2f\xfd"
_CHUNK = 1 << 20
_DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, MemoryError)


def damaged(source: str) -> InputError:
    return InputError(f"{source} is cut short or damaged. Copy it again, or save it again in R.")


def beginning(path: Path, size: int) -> bytes:
    """A file's first bytes once unpacked, or none if they cannot be read."""
    try:
        with path.open("rb") as file:
            opened = _packing(file.peek())
            return bytes((opened(file) if opened else file).read(size))
    except _DAMAGE:
        return b""


def _packing(data: bytes) -> Callable[[Any], Any] | None:
    return next((way for mark, way in _PACKINGS.items() if data.startswith(mark)), None)


def unpacked(data: bytes, source: str) -> bytes:
    """`data` itself, or what gzip, bzip2 or xz packed into it."""
    if data.startswith(_ZSTD):
        raise InputError(f'{source} is packed with zstd. Save it again with compress = "xz".')
    if (opened := _packing(data)) is None:
        return data
    whole = io.BytesIO()
    try:
        with opened(io.BytesIO(data)) as stream:
            while chunk := stream.read(_CHUNK):
                if whole.write(chunk) and whole.tell() > MAX_UNPACKED:
                    raise InputError(
                        f"{source} is over the limit of {MAX_UNPACKED / 1e6:,g} MB once unpacked. "
                        "Save the stock alone, or fewer iterations of it."
                    )
    except _DAMAGE:
        raise damaged(source) from None
    return whole.getvalue()
