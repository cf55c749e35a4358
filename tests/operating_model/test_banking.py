import attrs
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mse
from mse.management.advice_in_force import AdviceInForce
from mse.operating_model.banking import QuotaAccount
from tests.management.cases import loop, series


@attrs.frozen(kw_only=True)
class _Listed(mse.ManagementProcedure):
    catches: tuple[float, ...] = (10,) * 6
    levels: tuple[float, ...] = (2,) * 6

    def advise(self, data):
        step = data.year - data.first_advice_year
        return mse.Advice(catch=self.catches[step], details={"trigger_ratio": self.levels[step]})


def catches(procedure, banking, bias=0, **options):
    fishery = mse.ImplementationModel(banking=banking, bias=bias)
    return series(loop(procedure, implementation=fishery, **options), "catch")[:, 0]


def test_transfers_begin_with_the_first_advice_and_leave_the_quota_alone():
    procedure = _Listed(catches=(10, 20, 30, 40), limits=mse.QuotaLimits(max_increase=1))
    fishery = mse.ImplementationModel(banking=mse.BankAndBorrow())
    results = loop(procedure, implementation=fishery, quotas={2026: 7})
    assert series(results, "advised_catch")[:, 0].tolist() == [7, 10, 20, 30, 40]
    expected = [7, 10 - 1, 20 + 1 + 2, 30 - 2 - 3, 40 + 3 + 4]
    assert series(results, "catch")[:, 0] == pytest.approx(expected)


def test_a_lapse_stops_new_transfers_until_the_next_decision_but_settles_old_ones():
    procedure = _Listed(levels=(2, 0, 0.5, 0, 1), interval=2)
    assert catches(procedure, {"lapse_below": 1}) == pytest.approx([9, 12, 9, 10, 9])


def test_a_debt_outlasts_a_closure_and_error_comes_on_top():
    procedure = _Listed(catches=(20, 0, 1, 10, 10))
    banking = {"borrow": 0.2, "pattern": ["borrow", *["none"] * 4]}
    assert catches(procedure, banking, bias=0.5) / 1.5 == pytest.approx([24, 0, 0, 7, 10])


def test_what_banking_cannot_act_on_gets_a_notice():
    with pytest.warns(mse.Notice, match="no quota to bank"):
        assert catches(mse.ConstantF(f=0.1), {}) == pytest.approx(
            catches(mse.ConstantF(f=0.1), None)
        )
    with pytest.warns(mse.Notice, match="never lapse. Did you mean 'trigger_ratio'"):
        catches(_Listed(), {"lapse_below": 1, "indicator": "triger_ratio"})


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.lists(st.floats(0, 100), min_size=1, max_size=8), st.floats(0, 1), st.floats(0, 1))
def test_transfers_neither_make_nor_lose_fish(quotas, bank, borrow):
    pattern = [*(["bank", "borrow"] * 4)[: len(quotas)], "none"]
    banking = mse.BankAndBorrow(bank=bank, borrow=borrow, pattern=pattern)
    account, quotas = QuotaAccount("p", 0), [*quotas, 1000]
    advice = [AdviceInForce.quota(np.array([quota])) for quota in quotas]
    taken = [account.allowed(banking, each, year).catch[0] for year, each in enumerate(advice)]
    assert min(taken) >= 0
    assert sum(taken) == pytest.approx(sum(quotas))
