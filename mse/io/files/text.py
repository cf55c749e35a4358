"""The one way in for files: text as any editor or spreadsheet saves it."""

import codecs
import os
import re
import warnings
from pathlib import Path
from typing import TypeAlias

from mse.errors import InputError, Notice, nearest

FilePath: TypeAlias = str | os.PathLike[str]

MAX_BYTES = 200_000_000

# UTF-32 comes first because its little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")


def read_text(path: FilePath) -> str:
    """The text of a file of up to 200 MB, with `\\n` between lines.

    UTF-8 and UTF-16 are recognised with or without a byte-order mark. Anything else is read as
    Windows-1252, with a notice.
    """
    return decode(read_bytes(path), path)


def read_bytes(path: FilePath) -> bytes:
    """The contents of a file, or an `InputError` that says why there are none."""
    file = as_path(path)
    try:
        if file.is_dir():
            raise InputError(f"{path} is a folder. Give the name of a file.")
        with file.open("rb") as stream:
            data = stream.read(MAX_BYTES + 1)
    except FileNotFoundError:
        raise InputError(no_such_file(path)) from None
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    if len(data) > MAX_BYTES:
        raise InputError(f"{path} is over the limit of {MAX_BYTES / 1e6:g} MB. Split the file.")
    return data


def as_path(path: FilePath) -> Path:
    """`path` with `~` expanded."""
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise InputError(f"Expected the path of a file, not {path!r:.60}.")
    return Path(os.path.expanduser(path))  # noqa: PTH111 (never raises)


def no_such_file(path: FilePath) -> str:
    """A message for a path that leads nowhere, with the nearest name in its folder."""
    file = as_path(path)
    try:
        hint = nearest(file.name, [other.name for other in file.parent.iterdir()])
    except OSError:
        hint = ""
    return f"{path} does not exist. {hint if hint.startswith('Did') else 'Check the path.'}"


def decode(data: bytes, path: FilePath) -> str:
    """The text in `data`, which came from `path`."""
    encoding = marked_encoding(data)
    try:
        text, guessed = data.decode(encoding or "utf-8"), False
    except UnicodeDecodeError as error:
        # Windows-1252 next to never spells a valid UTF-8 letter by chance.
        if encoding or not data.decode("utf-8", errors="ignore").isascii():
            line = data.count(b"\n", 0, error.start) + 1
            raise InputError(
                f"{path}, line {line}: the text is damaged, cut short or in an unknown encoding. "
                "Save it again as UTF-8."
            ) from None
        text, guessed = data.decode("cp1252", errors="replace"), True
    text = re.sub(r"\r{1,2}\n|\r", "\n", text) if "\r" in text else text
    text = text.replace("\ufeff", "")
    if "\x1a" in text and not text[text.index("\x1a") :].strip("\x1a\0 \n"):
        text = text[: text.index("\x1a")]  # the DOS end-of-file byte
    if found := _CONTROL.search(text):
        line = text.count("\n", 0, found.start()) + 1
        raise InputError(
            f"{path}, line {line}: this is binary data, not text. Save the file as plain text."
        )
    if guessed:
        message = f"{path} is not UTF-8 and was read as Windows-1252. Check accented names."
        warnings.warn(message, Notice, stacklevel=2)
    return text


def marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero that goes with each digit and Latin letter.
    even, odd = data[0:2000:2], data[1:2000:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 > odd.count(0):
        return "utf-16-be"
    return None
