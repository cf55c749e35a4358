"""A trial of a user's procedure, for the faults that a full run would hide."""

import warnings
from typing import Any

import attrs
import numpy as np

from mse.arrays import Array
from mse.component import Kind, argument, build, class_names, leaves, median, overwrite
from mse.errors import InputError, Notice
from mse.management import Advice, ManagementProcedure, Observations
from mse.management.advice import KINDS, amounts, by_replicate, require_advice, usable
from mse.management.advice_years import open_years
from mse.observation.observation_model import ObservationModel
from mse.operating_model.histories.history import History
from mse.population import Stock
from mse.simulation.block import run_block
from mse.simulation.plan import Plan
from mse.simulation.scenario import Scenario

COLUMNS = np.arange(7)  # no window, age range or history of the trial is likely to be this long
DECISIONS = 4
_MIXING = (
    "Series are by year and replicate, so a mean, sum or maximum over years needs axis=0, and a "
    "choice needs np.where."
)


@attrs.frozen(kw_only=True)
class _Watched(ManagementProcedure):
    """Refuses the unusable advice that the loop would only count."""

    procedure: ManagementProcedure

    def advise(self, data: Observations) -> Advice:
        advice = require_advice(self.procedure.advise(data))
        values = amounts(advice, data.replicates)[0]
        wrong = ~usable(values) & (by_replicate("failed", advice.failed, data.replicates) == 0)
        if wrong.any():
            raise InputError(
                f"it advises a {advice.kind} of {values[wrong][0]:.6g} from sound data. Advice "
                "must be a number of zero or more. Mark a known failure with Advice(failed=...)."
            )
        return advice


def check_procedure(procedure: ManagementProcedure, **options: Any) -> None:
    """Try a procedure in a short closed loop, and raise an `InputError` that says what is wrong.

    Its advice must have the right shape and range, be the same in a second run, owe nothing to
    other replicates, and allow each parameter to be an array over replicates.

    The trial is on an invented stock of 1,000 t, with data of every kind. `options` are fields
    of `Scenario` that replace those, such as `stock`, `history` and `observation`.
    """
    procedure = median(argument("procedure", procedure, ManagementProcedure))
    name, trial = type(procedure).__name__, _Trial(procedure, options)
    advice, failed = trial.run(procedure, COLUMNS)
    if failed.all():
        raise InputError(f"{name} failed in every replicate and year of the trial")
    if not same_but_for_rounding(advice, trial.run(procedure, COLUMNS)[0]):
        raise InputError(
            f"{name} gives other advice when it is run again. It must draw no random numbers, "
            "and keep what it remembers in data.memory."
        )
    for columns in (COLUMNS[2:3], COLUMNS[:2:-1]):
        if not same_but_for_rounding(advice[..., columns], trial.run(procedure, columns)[0]):
            raise InputError(f"in {name}, replicates affect each other. {_MIXING}")
    _check_arrays(procedure, trial, advice)


def question_own_procedures(plan: Plan) -> None:
    """Give a notice for each kind of user's procedure whose replicates affect each other.

    That is the commonest slip, and the run gives wrong numbers without an error.
    """
    own = {name: each for name, each in plan.procedures.items() if is_own(each)}
    for name in {tuple(class_names(each)): name for name, each in own.items()}.values():
        if plan.scenario.replicates > 1 and not _stays_apart(plan, name):
            warnings.warn(
                f"Do not rely on the results of '{name}': a replicate gets other advice when it "
                f"is run alone. {_MIXING} mse.check_procedure says more.",
                Notice,
                stacklevel=2,
            )


def is_own(procedure: ManagementProcedure) -> bool:
    """Whether any class in it is the user's."""
    return not all(name.startswith("mse.") for name in class_names(procedure))


def _stays_apart(plan: Plan, name: str) -> bool:
    plan, columns = plan.trying({name: plan.procedures[name]}), COLUMNS[: plan.scenario.replicates]
    try:
        with warnings.catch_warnings(action="ignore"):  # the run itself gave them
            together, alone = (_advice(plan, name, some)[0] for some in (columns, columns[:1]))
    except InputError:  # it copes only with the run's own number of replicates
        return False
    return same_but_for_rounding(together[..., :1], alone)


def _check_arrays(procedure: ManagementProcedure, trial: "_Trial", advice: Array) -> None:
    """Tuning and elasticity give each replicate its own value of a parameter."""
    arrays = {
        path: np.full(len(COLUMNS), value)
        for path, field, value in leaves(procedure)
        if field.kind is Kind.PARAMETER
    }
    problem = f"{type(procedure).__name__} must let a Parameter be an array over replicates"
    try:
        same = not arrays or same_but_for_rounding(
            advice, trial.run(overwrite(procedure, arrays), COLUMNS)[0]
        )
    except InputError as error:
        raise InputError(f"{problem}. With arrays, {error}") from error
    if not same:
        raise InputError(f"{problem}, but its advice changes when equal values are given so")


class _Trial:
    def __init__(self, procedure: ManagementProcedure, options: dict[str, Any]) -> None:
        self._name = type(procedure).__name__
        # A fall and a recovery, which a fitted model needs.
        f = np.interp(range(30), [0, 14, 20, 29], [0.02, 0.35, 0.04, 0.08])
        self._settings = {
            "stock": Stock.from_life_history(linf=100, max_age=20, sigma=0.2),
            "history": History(f=f, last_year=2025),
            "observation": ObservationModel(index_cv=0.1, length_sample=500, age_sample=500),
            "years": (DECISIONS - 1) * procedure.interval + 1,
            **options,
        }

    def run(self, procedure: ManagementProcedure, columns: Array) -> tuple[Array, Array]:
        # Its advice_years belong to another calendar, so the trial goes by its interval.
        watched = _Watched(procedure=procedure, lag=procedure.lag, interval=procedure.interval)
        settings = median(self._settings) | {"procedures": {self._name: watched}}
        plan = build(Scenario, settings | {"replicates": len(COLUMNS)}).plan()
        advice, failed = _advice(plan, self._name, columns)
        return advice, failed[open_years(plan.years, plan.quotas)[0] - plan.years[0] :]


def _advice(plan: Plan, name: str, columns: Array) -> tuple[Array, Array]:
    """In the first model, the advice by kind, year and replicate, and where it failed."""
    series = run_block(plan, next(iter(plan.changes)), columns).trials[name].series
    none = np.full(series["failed"].shape, np.nan)
    advice = [series.get(f"advised_{kind}", none) for kind in (*KINDS, "landings")]
    return np.array(advice), series["failed"]


def same_but_for_rounding(one: Array, other: Array) -> bool:
    """The tolerance allows for a fitted model, which magnifies rounding."""
    return np.allclose(one, other, rtol=1e-6, atol=1e-12, equal_nan=True)
