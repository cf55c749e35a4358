import pickle
from typing import ClassVar

import attrs
import pytest

import mse
from mse.component import added, describe, fields, setting


@attrs.frozen(kw_only=True)
class _Released(mse.Component):
    __module__ = "mse.released"

    size: mse.Parameter = 1.0
    later: int | None = added()


def test_an_added_field_is_saved_only_where_it_is_set():
    assert "later" not in describe(_Released())
    assert describe(_Released(later=3))["later"] == setting(_Released(later=3), "later") == 3


def test_a_users_field_of_that_name_stays_theirs():
    with pytest.warns(mse.Notice, match="its own `later`"):

        @attrs.frozen(kw_only=True)
        class _Mine(_Released):
            later: str = "mine"

    mine = _Mine().replace({"later": "still mine"})
    assert (mine.later, describe(mine)["later"]) == ("still mine", "still mine")
    assert setting(mine, "later") is None


@pytest.mark.filterwarnings("ignore::mse.Notice")
@pytest.mark.parametrize("decorate", [attrs.frozen(kw_only=True), lambda cls: cls])
def test_a_users_method_property_or_constant_of_that_name_stays_theirs(decorate):
    @decorate
    class _Method(_Released):
        def later(self):
            return 2 * self.size

    @decorate
    class _Property(_Released):
        @property
        def later(self):
            return 2 * self.size

    @decorate
    class _Constant(_Released):
        later: ClassVar[float] = 8.0

    @decorate
    class _Child(_Method):
        pass

    made = [cls().replace({"size": 4}) for cls in (_Method, _Property, _Constant, _Child)]
    made = pickle.loads(pytest.importorskip("cloudpickle").dumps(made))
    assert [made[0].later(), made[1].later, made[2].later, made[3].later()] == [8] * 4
    for each in made:
        assert setting(each, "later") is None
        assert list(fields(type(each))) == ["size"]
