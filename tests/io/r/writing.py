"""Invented objects in R's serialisation, after "R Internals", section 1.8."""

import struct

import numpy as np


def words(*integers):
    return struct.pack(f">{len(integers)}i", *integers)


NULL = words(254)


def string(text, encoding="utf-8"):
    raw = text.encode(encoding)
    return words(9 | {"utf-8": 1 << 15, "latin-1": 1 << 14}.get(encoding, 0), len(raw)) + raw


def symbol(name):
    return words(1) + string(name)


def pairs(members):
    cells = (words(2 | 1 << 10) + symbol(name) + item(value) for name, value in members.items())
    return b"".join(cells) + NULL


def tagged(code, body, attributes):
    return words(code | bool(attributes) << 9) + body + (pairs(attributes) if attributes else b"")


def item(value, attributes=None):
    """Bytes stand as they are. A dict is a named list, and a tuple a list without names."""
    attributes = attributes or {}
    if isinstance(value, bytes):
        return value
    if isinstance(value, dict):
        return item(tuple(value.values()), {"names": list(value), **attributes})
    if isinstance(value, tuple):
        return tagged(19, words(len(value)) + b"".join(map(item, value)), attributes)
    array = np.atleast_1d(value)
    if array.ndim > 1:
        attributes = {"dim": list(array.shape), **attributes}
    if array.dtype.kind == "U":
        return tagged(16, words(array.size) + b"".join(map(string, array)), attributes)
    code, kind = (13, ">i4") if array.dtype.kind == "i" else (14, ">f8")
    return tagged(code, words(array.size) + array.astype(kind).tobytes("F"), attributes)


def s4(name, slots):
    return tagged(25, b"", {**slots, "class": name})


def compact(kind, state):
    about = words(2) + symbol(kind) + words(2) + symbol("base") + words(2) + item(13) + NULL
    return words(238) + about + state + NULL


def rds(value, version=3):
    encoding = words(5) + b"UTF-8" if version == 3 else b""
    return b"X\n" + words(version, 0x40200, 0x30500) + encoding + item(value)


def rdata(objects, version=3):
    return f"RDX{version}\n".encode() + rds(pairs(objects), version)


def quant(values, years, ages, units="NA", seasons=1):
    """From values by year and age, and perhaps iteration."""
    cube = np.atleast_3d(np.asarray(values, dtype=float)).transpose(1, 0, 2)
    labels = {
        "age": [str(age) for age in ages],
        "year": [str(year) for year in years],
        "unit": "unique",
        "season": [str(season + 1) for season in range(seasons)],
        "area": "unique",
        "iter": [str(number + 1) for number in range(cube.shape[-1])],
    }
    array = cube[:, :, None, None, None].repeat(seasons, axis=3)
    return item(array, {"dimnames": labels, "units": units, "class": "FLQuant"})


def limits(**values):
    return item([float(value) for value in values.values()], {"names": list(values)})


def fl_stock(tables, years, ages, *, plus_group=None, units=None, seasons=1):
    """`tables` go by FLR's names for slots. Fbar is over the second and third ages."""
    units = {"harvest": "f", "stock.n": "1000", "stock.wt": "kg"} | (units or {})
    slots = {
        slot: quant(values, years, ages, units.get(slot, "NA"), seasons)
        for slot, values in tables.items()
    }
    ends = limits(plusgroup=plus_group or ages[-1], minfbar=ages[1], maxfbar=ages[2])
    return s4("FLStock", slots | {"range": ends})


def fl_index(index, years, ages, **others):
    slots = {name.replace("_", "."): quant(*each) for name, each in others.items()}
    timing = limits(startf=0.25, endf=0.5)
    return s4("FLIndex", {"index": quant(index, years, ages), **slots, "range": timing})
