"""A short run of the fuzzer's targets, which fail on anything but an `InputError`."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.io.r import fuzz

pytestmark = pytest.mark.filterwarnings("ignore::mse.Notice")


@given(st.data(), st.sampled_from(range(len(fuzz.SEEDS))))
def test_damaged_bytes(damage, data, seed):
    fuzz.read_bytes(damage(data, fuzz.SEEDS[seed]), None)


@given(st.binary(min_size=9, max_size=39))
def test_odd_parts(tmp_path, choices):
    (tmp_path / "a.rds").write_bytes(b"unread")
    fuzz.read_parts(choices, tmp_path / "a.rds")
