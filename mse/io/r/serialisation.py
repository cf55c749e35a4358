"""R's serialisation, formats 2 and 3.

Each item is a word of flags, with its type in the lowest byte, and then its parts. Nothing says
how long an item is, so functions and environments are walked through like the rest, and dropped.
"""

import re
import struct
from typing import Any

import numpy as np

from mse.errors import InputError
from mse.io.r.objects import NULL, RObject
from mse.io.r.unpacking import damaged, unpacked

MAX_DEPTH = 200
MAX_OBJECTS = 10_000_000

# R's own codes for types.
_SYMBOL, _PAIRS, _ENVIRONMENT, _CALL, _STRING, _TEXTS, _BYTE_CODE = 1, 2, 4, 6, 9, 16, 21
_POINTER, _WEAK_REFERENCE, _S4, _COMPACT, _REFERENCE, _NULL = 22, 23, 25, 238, 255, 254
_SHARED_CELL, _CELL_SEEN, _CELLS_WITH_ATTRIBUTES = 244, 243, (239, 240)
_CELLS = {_PAIRS, 3, 5, _CALL, 17}  # functions, promises and ... are chains of cells too
_CONSTANTS = {241, 242, 250, 251, 252, 253, _NULL}  # such as the global environment
_NAMED_ENVIRONMENTS = {247, 248, 249}
_LISTS, _PRIMITIVES = {19, 20}, {7, 8}
_NUMBERS = {10: ">i4", 13: ">i4", 14: ">f8"}
_WIDTHS = {15: 16, 24: 1}  # complex numbers and raw bytes, which no assessment needs
_HAS_ATTRIBUTES, _HAS_TAG, _IS_LATIN1 = 1 << 9, 1 << 10, 1 << 14

_INTEGER = struct.Struct(">i").unpack_from


def load(data: bytes, source: str) -> dict[str, RObject]:
    """The objects in a file's bytes, by name. The one object of an .rds has the name ""."""
    data = unpacked(data, source)
    header = re.match(rb"(RD[ABX][23]\n)?([ABX])\r?\n", data[:9].replace(b"\r", b""))
    if header is None or header[2] != b"X":
        raise _unreadable(data, source, is_from_r=header is not None)
    try:
        top = _Reader(data, header.end(), source).whole()
    except (struct.error, _Damage):
        raise damaged(source) from None
    except RecursionError:
        raise _too_deep(source) from None
    return dict(top.items()) if header[1] else {"": top}


def _unreadable(data: bytes, source: str, *, is_from_r: bool) -> InputError:
    if len(data) < 7:  # not even the header is whole
        return damaged(source)
    if is_from_r or re.match(rb"RD[ABX]\d", data):
        return InputError(
            f"{source} is not in R's usual binary format, 2 or 3. Load it in R and save it again "
            "with ascii = FALSE."
        )
    if data.startswith(b"version https://git-lfs"):
        return InputError(f"{source} only points to a file in Git LFS. Run `git lfs pull`.")
    return InputError(f"{source} was not written by R's save() or saveRDS(). Check the file.")


def _too_deep(source: str) -> InputError:
    return InputError(
        f"{source} nests objects over the limit of {MAX_DEPTH} deep. Save the stock alone."
    )


class _Damage(Exception):
    """What R would not have written."""


class _Reader:
    def __init__(self, data: bytes, start: int, source: str) -> None:
        self.data, self.at, self.source = data, start, source
        self.seen: list[RObject] = []  # symbols, environments and pointers, which are saved once
        self.count = 0

    def whole(self) -> RObject:
        version, _, _ = self.integer(), self.integer(), self.integer()  # then two versions of R
        if version not in (2, 3):
            raise InputError(
                f"{self.source} is damaged, or in a format of R other than 2 and 3. Save it again "
                "with version = 3."
            )
        if version == 3:
            self.take(self.integer())  # the name of the writer's encoding
        top = self.item(0)
        if self.at != len(self.data):
            raise _Damage
        return top

    def integer(self) -> int:
        self.at += 4
        return _INTEGER(self.data, self.at - 4)[0]

    def take(self, size: int) -> memoryview:
        if not 0 <= size <= len(self.data) - self.at:
            raise _Damage
        self.at += size
        return memoryview(self.data)[self.at - size : self.at]

    def length(self) -> int:
        """That of a vector, each of whose elements takes a byte at least."""
        length = self.integer()
        if not 0 <= length <= len(self.data) - self.at:
            raise _Damage
        return length

    def item(self, depth: int, flags: int | None = None) -> RObject:
        flags = self.integer() if flags is None else flags
        code = flags & 255
        if code in _CONSTANTS:
            return NULL
        if code == _REFERENCE:
            number = flags >> 8 or self.integer()
            if not 0 < number <= len(self.seen):
                raise _Damage
            return self.seen[number - 1]
        depth = self.deeper(depth)
        if code in _CELLS:
            return self.cells(flags, depth)
        if code == _SYMBOL:
            self.seen.append(RObject([self.text()]))
            return self.seen[-1]
        if code == _COMPACT:
            return _expanded(self.item(depth), self.item(depth), self.item(depth))
        if code == _ENVIRONMENT or code in _NAMED_ENVIRONMENTS:
            self.environment(code, depth)
            return NULL
        found = RObject(self.values(flags, depth))
        if flags & _HAS_ATTRIBUTES:
            found.attributes = dict(self.item(depth).items())
        return found

    def deeper(self, depth: int) -> int:
        self.count += 1
        if depth >= MAX_DEPTH:
            raise _too_deep(self.source)
        if self.count > MAX_OBJECTS:
            raise InputError(
                f"{self.source} is over the limit of {MAX_OBJECTS:,} objects. Save the stock alone."
            )
        return depth + 1

    def values(self, flags: int, depth: int) -> Any:
        code = flags & 255
        if code in _NUMBERS:
            kind = np.dtype(_NUMBERS[code])
            return np.frombuffer(self.take(self.length() * kind.itemsize), kind)
        if code == _TEXTS:
            return [self.text() for _ in range(self.length())]
        if code in _LISTS:
            return [self.item(depth) for _ in range(self.length())]
        if code in _WIDTHS or code in _PRIMITIVES:
            self.take(self.length() * _WIDTHS.get(code, 1))
        elif code == _STRING:
            return [self.text(flags)]
        elif code == _BYTE_CODE:
            self.integer()  # how many cells are shared
            self.byte_code(depth)
        elif code in (_POINTER, _WEAK_REFERENCE):
            self.seen.append(NULL)
            for _ in range(2 if code == _POINTER else 0):
                self.item(depth)
        elif code != _S4:
            raise _Damage
        return None

    def text(self, flags: int | None = None) -> str:
        flags = self.integer() if flags is None else flags
        if flags & 255 != _STRING:
            raise _Damage
        if (size := self.integer()) == -1:
            return "NA"
        raw = self.take(size)
        try:
            return str(raw, "cp1252" if flags & _IS_LATIN1 else "utf-8")
        except UnicodeDecodeError:  # older R on Windows left its own encoding unmarked
            return str(raw, "cp1252", "replace")

    def cells(self, flags: int, depth: int) -> RObject:
        """A chain of cells as a list with names. Calls and functions come back as NULL."""
        is_data = flags & 255 == _PAIRS
        names, values = [], []
        while flags & 255 in _CELLS:
            if flags & _HAS_ATTRIBUTES:
                self.item(depth)
            tag = self.item(depth).values if flags & _HAS_TAG else None
            names.append(tag[0] if isinstance(tag, list) and tag and type(tag[0]) is str else "")
            values.append(self.item(depth))
            flags = self.integer()
        self.item(depth, flags)  # what ends the chain
        return RObject(values, {"names": RObject(names)}) if is_data else NULL

    def environment(self, code: int, depth: int) -> None:
        self.seen.append(NULL)
        self.integer()  # whether it is locked; a zero before a name
        if code == _ENVIRONMENT:
            for _ in ("parent", "frame", "table", "attributes"):
                self.item(depth)
        else:
            for _ in range(self.length()):
                self.text()

    def byte_code(self, depth: int) -> None:
        """The instructions, then the constants, each after its type."""
        depth = self.deeper(depth)
        self.item(depth)
        for _ in range(self.length()):
            if (code := self.integer()) == _BYTE_CODE:
                self.byte_code(depth)
            else:
                self.constant(code, depth)

    def constant(self, code: int, depth: int) -> None:
        """In byte code, a chain of cells has a layout of its own, so that cells can be shared."""
        while code in (_PAIRS, _CALL, _SHARED_CELL, *_CELLS_WITH_ATTRIBUTES):
            if code == _SHARED_CELL:
                _, code = self.integer(), self.integer()
            if code in _CELLS_WITH_ATTRIBUTES:
                self.item(depth)
            self.item(depth)  # the tag
            self.constant(self.integer(), self.deeper(depth))
            code = self.integer()
        if code == _CELL_SEEN:
            self.integer()
        else:
            self.item(depth)


def _expanded(kind: RObject, state: RObject, attributes: RObject) -> RObject:
    """One of format 3's compact vectors: a sequence, or a wrapper round a plain vector."""
    name = "".join(kind["1"].texts()[:1])
    values = None
    if name in ("compact_intseq", "compact_realseq"):
        numbers = state.numbers()
        if len(numbers) != 3 or not (abs(numbers) < 2**53).all() or abs(numbers[2]) != 1:
            raise _Damage
        length, first, step = map(int, numbers)
        values = range(first, first + length * step, step)
    elif name == "deferred_string" or name.startswith("wrap_"):
        values = state["1"].values
    return RObject(values, dict(attributes.items()))
