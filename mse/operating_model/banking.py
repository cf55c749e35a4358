"""Banking and borrowing: quota that the fleet moves from one year to the next."""

import warnings
from collections.abc import Mapping
from typing import ClassVar, Literal

import attrs
import numpy as np

from mse.arrays import Array, ratio
from mse.component import Component, FieldError, Parameter, Proportion
from mse.errors import Notice, nearest
from mse.management.advice import QUOTAS
from mse.management.advice_in_force import AdviceInForce


@attrs.frozen(kw_only=True)
class BankAndBorrow(Component):
    """What is banked is added to next year's catch, and what is borrowed is taken from it.

    The quota itself stays as advised, so limits on its change never see a transfer.

    Attributes:
        bank: The share of a year's quota that is left for the next.
        borrow: The share of a year's quota that is taken on top of it, from the next.
        pattern: What the fleet does year by year, from the first advice. It repeats.
        lapse_below: There is no new transfer where `indicator` is below this.
        indicator: The name of one of the details of the advice in force.
    """

    _role: ClassVar[str] = "banking"

    bank: Proportion = 0.1
    borrow: Proportion = 0.1
    pattern: tuple[Literal["bank", "borrow", "none"], ...] = ("bank", "borrow")
    lapse_below: Parameter | None = None
    indicator: str = "trigger_ratio"

    def validate(self) -> None:
        if not self.pattern:
            raise FieldError("pattern", 'is empty. Give a list such as ["bank", "borrow"].')


class QuotaAccount:
    """The tonnes that the fleet has in hand, or owes, under one procedure."""

    def __init__(self, name: str, first_advice_year: int) -> None:
        self._name, self._first = name, first_advice_year
        self._balance: Array | float = 0.0
        self._by_fleet: Array | float = 0.0  # the parts of it that are a fleet's own
        self._details: Mapping[str, Array] = {}
        self._said: set[str] = set()

    def allowed(
        self, banking: BankAndBorrow | None, advice: AdviceInForce, year: int
    ) -> AdviceInForce:
        """The advice with this year's transfers made. A debt that it cannot repay stands."""
        if banking is None or year < self._first:
            return advice
        if (advice.f > 0).any() or (advice.effort > 0).any():
            self._notice("advises an F or an effort, so it has no quota to bank or borrow.")
        if np.isnan(advice.tonnes).all():
            return advice
        self._details = advice.details or self._details
        move = banking.pattern[(year - self._first) % len(banking.pattern)]
        share = {"bank": banking.bank, "borrow": -banking.borrow, "none": 0.0}[move]
        used = 1 - np.where(self._lapsed(banking), 0, share)
        quota, by_fleet = advice.tonnes, advice.by_fleet
        allowed = np.maximum(quota * used + self._balance, 0)
        if by_fleet is None:
            self._by_fleet = np.where(np.isnan(quota), self._by_fleet, 0)
        else:
            own = self._each_fleet(np.where(np.isnan(quota), np.nan, by_fleet), quota, used)
            apart = ~np.isnan(own[0])
            allowed = np.where(apart, own.sum(axis=0), allowed)
            advice = attrs.evolve(advice, by_fleet=np.where(apart, own, by_fleet))
        self._balance = self._balance + np.nan_to_num(quota - allowed)
        kinds = [kind for kind in QUOTAS if getattr(advice, kind) is not None]
        return attrs.evolve(advice, **{kind: allowed + 0 * getattr(advice, kind) for kind in kinds})

    def _each_fleet(self, quotas: Array, total: Array, used: Array) -> Array:
        """Each has its own account. What was moved under a total quota is shared as this one is."""
        balance = self._by_fleet + np.zeros(quotas.shape)
        common = self._balance - balance.sum(axis=0)
        balance += common * np.nan_to_num(ratio(quotas, total))
        allowed = np.maximum(quotas * used + balance, 0)
        self._by_fleet = np.where(
            np.isnan(total), balance, np.nan_to_num(balance + quotas - allowed)
        )
        return allowed

    def _lapsed(self, banking: BankAndBorrow) -> Array | bool:
        if banking.lapse_below is None:
            return False
        if banking.indicator in self._details:
            return self._details[banking.indicator] < banking.lapse_below
        hint = nearest(banking.indicator, self._details) if self._details else ""
        self._notice(f"gives no '{banking.indicator}', so its transfers never lapse. {hint}")
        return False

    def _notice(self, words: str) -> None:
        if words not in self._said:
            self._said.add(words)
            message = f"implementation.banking: procedure '{self._name}' {words}".strip()
            warnings.warn(message, Notice, stacklevel=1)
