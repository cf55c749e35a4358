"""The bytes of an R file, however they were packed."""

import bz2
import gzip
import io
import lzma
import zlib
from collections.abc import Callable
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


def damaged(source: str) -> InputError:
    return InputError(f"{source} is cut short or damaged. Copy it again, or save it again in R.")


def unpacked(data: bytes, source: str) -> bytes:
    """`data` itself, or what gzip, bzip2 or xz packed into it."""
    if data.startswith(_ZSTD):
        raise InputError(f'{source} is packed with zstd. Save it again with compress = "xz".')
    opened = next((way for mark, way in _PACKINGS.items() if data.startswith(mark)), None)
    if opened is None:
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
    except (OSError, EOFError, zlib.error, lzma.LZMAError, MemoryError):
        raise damaged(source) from None
    return whole.getvalue()
