import bz2
import gzip
import lzma

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mse
from mse.io.r import serialisation, unpacking
from mse.io.r.serialisation import load
from tests.io.r.writing import NULL, compact, item, pairs, rdata, rds, string, symbol, words

SMALL = rdata({"a": np.arange(6.0).reshape(2, 3), "b": {"x": "text", "y": ([1, 2],)}})
CALL = words(6) + symbol("stop") + words(2) + item("run") + NULL
CODE = item([12, 1]) + words(1, 16) + item("a constant")
SHARED_CALL = words(244, 0, 6) + NULL + words(0) + symbol("f") + words(0) + NULL
# What no assessment needs, and how many things in each can be referred to later.
STEPPED_OVER = {
    "function": (words(3 | 1 << 10, 253) + pairs({"x": words(251)}) + CALL, 2),
    "environment": (words(4, 0, 242) + pairs({"x": 1.0}) + NULL + NULL, 2),
    "namespace": (words(249, 0, 1) + string("stats"), 1),
    "promise": (words(5 | 1 << 10, 250, 252) + CALL, 1),
    "pointer": (words(22) + NULL + symbol("ADFun"), 2),
    "primitive": (words(8, 3) + b"sum", 0),
    "complex": (words(15, 1) + bytes(16), 0),
    "byte code": (words(21, 1) + item([12]) + words(3) + SHARED_CALL + words(243, 0, 21) + CODE, 1),
    "nested byte code": (
        words(21, 1) + item([12]) + words(1, 3, 3) + NULL + words(21, 1) + CODE,
        0,
    ),
}


def one(value):
    return load(rds(value), "x")[""]


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, lzma.compress])
def test_every_packing_and_version(pack, version):
    saved = load(pack(rdata({"a": [[1, 2, 3], [4, 5, 6]], "b": {"c": "é"}}, version)), "x")
    assert saved["a"].array().tolist() == [[1, 2, 3], [4, 5, 6]]
    assert saved["b"]["c"].texts() == ["é"]


def test_arrays_are_by_column_and_na_is_nan():
    matrix = words(13 | 1 << 9, 4, 1, 2, -(2**31), 4) + pairs({"dim": [2, 2]})
    np.testing.assert_array_equal(one(matrix).array(), [[1, np.nan], [2, 4]])
    assert np.isnan(one(words(14, 1, 0x7FF00000, 1954)).numbers() * 2).all()


@pytest.mark.parametrize("encoding", ["utf-8", "latin-1", "cp1252"])
def test_text_in_any_encoding(encoding):
    assert one(words(16, 1) + string("Færøerne", encoding)).texts() == ["Færøerne"]


def test_compact_vectors():
    years = compact("compact_intseq", item([3.0, 1957, 1]))
    labels = compact("deferred_string", words(2) + years + item(0))
    assert one(labels).texts() == ["1957", "1958", "1959"]
    wrapped = compact("wrap_real", item(([0.5, 2.0], [0, 0])))
    assert one(wrapped).numbers().tolist() == [0.5, 2]
    assert one(compact("compact_intseq", item([1e15, 1, 1]))).numbers().size == 0


@pytest.mark.parametrize(("code", "references"), STEPPED_OVER.values(), ids=list(STEPPED_OVER))
def test_code_is_stepped_over_and_later_references_still_hold(code, references):
    stepped, _, again = one((code, symbol("after"), words(255 | references + 1 << 8))).elements()
    assert stepped.values is None
    assert again.texts() == ["after"]


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_file_cut_anywhere_gets_one_message(pack):
    whole = pack(SMALL)
    for length in range(len(whole)):
        with pytest.raises(mse.InputError, match=r"^x is cut short or damaged"):
            load(whole[:length], "x")


@pytest.mark.parametrize(
    ("data", "cure"),
    [
        (b"RDA3\nA\n3\n262656\n", "ascii = FALSE"),
        (b"RDA3\r\nA\r\n3\r\n", "ascii = FALSE"),
        (b"\x28\xb5\x2f\xfd" + bytes(9), 'compress = "xz"'),
        (b"version https://git-lfs", "git lfs pull"),
        (b"year,age,data\n", "not written by R"),
        (rds(1.0, version=4), "version = 3"),
        (rds(words(14, 2**31 - 1)), "damaged"),
        (rds(words(255 | 1 << 8)), "damaged"),
        (rds(words(19, 1) * 201 + NULL), "limit of 200 deep"),
    ],
)
def test_refusals_name_the_cure(data, cure):
    with pytest.raises(mse.InputError, match=cure):
        load(data, "x")


def test_limits_on_size(monkeypatch):
    monkeypatch.setattr(unpacking, "MAX_UNPACKED", 1_000_000)
    monkeypatch.setattr(serialisation, "MAX_OBJECTS", 3)
    with pytest.raises(mse.InputError, match="limit of 1 MB once unpacked"):
        load(gzip.compress(rds(np.zeros(200_000))), "x")
    with pytest.raises(mse.InputError, match="limit of 3 objects"):
        load(SMALL, "x")


@given(st.lists(st.floats(), max_size=5), st.lists(st.text("aé魚 '", max_size=4), min_size=1))
def test_values_come_back(numbers, texts):
    found = one({"numbers": np.array(numbers), "texts": texts})
    np.testing.assert_array_equal(found["numbers"].numbers(), numbers)
    assert found["texts"].texts() == texts
