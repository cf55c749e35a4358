"""What a procedure must achieve."""

from collections.abc import Collection, Iterable, Mapping
from typing import Annotated, Any, Literal

import attrs
import numpy as np

from mse.component import Bounds, Component, FieldError, argument
from mse.errors import nearest
from mse.performance.on_request import is_probability, no_statistic
from mse.performance.statistics import SHARES

Limit = Annotated[float, Bounds(above=-np.inf)]
Seek = Literal["greatest", "least"]


@attrs.frozen(kw_only=True)
class Objective(Component):
    """A limit that a statistic must keep, or the wish for its greatest or least value.

    Attributes:
        models: Whether a limit must hold in "every" model, or for their weighted "mean". What is
            sought is always the mean. Neither includes the robustness set.
    """

    statistic: str
    period: str = "all"
    at_most: Limit | None = None
    at_least: Limit | None = None
    seek: Seek | None = None
    models: Literal["every", "mean"] = "every"

    def validate(self) -> None:
        if sum(value is not None for value in (self.at_most, self.at_least, self.seek)) != 1:
            raise FieldError("", "an objective takes exactly one of at_most, at_least and seek")
        require_possible(self.statistic, self.limit, "at_least" if self.sign > 0 else "at_most")

    @property
    def key(self) -> tuple[str, str]:
        """Its period and statistic."""
        return self.period, self.statistic

    @property
    def limit(self) -> float:
        """`at_most` or `at_least`; NaN for an objective that seeks."""
        return next((each for each in (self.at_most, self.at_least) if each is not None), np.nan)

    @property
    def sign(self) -> int:
        """1 where more is better, and -1 where less is."""
        return 1 if self.seek == "greatest" or self.at_least is not None else -1

    def words(self) -> str:
        """The objective as a phrase, such as "prob3 (long) at most 0.05 in every model"."""
        what = self.statistic + ("" if self.period == "all" else f" ({self.period})")
        if self.seek:
            return f"the {self.seek} {what}"
        where = "in every model" if self.models == "every" else "as a mean over models"
        return f"{what} at {'least' if self.sign > 0 else 'most'} {self.limit:,.10g} {where}"


def require_possible(statistic: str, value: float, path: str, *, share: bool = False) -> None:
    """Refuse a probability written as a percentage: every procedure has a risk of at most 5."""
    if (share or statistic in SHARES) and (value < 0 or value > 1):
        hint = f" For {value:g}%, write {value / 100:g}." if 1 < value <= 100 else ""
        raise FieldError(path, f"is {value:g}, but {statistic} lies between 0 and 1.{hint}")


def checked_objectives(
    objectives: Any, keys: Iterable[tuple[str, str]], own: Collection[str] = ()
) -> dict[str, Objective]:
    """Objectives by name, from objects or tables.

    `keys` are the periods and statistics run, and `own` names the user's statistics.
    """
    checked = as_objectives(objectives)
    keys = list(keys)
    for name, objective in checked.items():
        require_key(objective.key, keys, f"objectives.{name}.")
        path = f"objectives.{name}.{'at_least' if objective.sign > 0 else 'at_most'}"
        share = is_probability(objective.statistic, own)
        require_possible(objective.statistic, objective.limit, path, share=share)
    return checked


def as_objectives(objectives: Any) -> dict[str, Objective]:
    return dict(argument("objectives", objectives, Mapping[str, Objective]))


def require_key(key: tuple[str, str], keys: Iterable[tuple[str, str]], prefix: str = "") -> None:
    """Refuse a period or a statistic that is not among `keys`."""
    (period, name), (periods, names) = key, zip(*keys, strict=True)
    if period not in periods:
        problem = f"there is no period '{period}'. {nearest(period, periods)}"
        raise FieldError(f"{prefix}period", problem)
    if name not in names:
        raise FieldError(f"{prefix}statistic", no_statistic(name, names))


def sought(objectives: Mapping[str, Objective]) -> list[Objective]:
    """The objectives that seek, in order of importance; without any, the greatest catch."""
    wishes = [objective for objective in objectives.values() if objective.seek]
    return wishes or [Objective(statistic="catch", seek="greatest")]
