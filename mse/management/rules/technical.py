"""Technical measures: a size limit, a closure or other gear, alone or on top of a procedure."""

import abc
from collections.abc import Mapping
from typing import Annotated, Any

import attrs

from mse.component import Count, FieldError, Parameter, Positive, Proportion, setting
from mse.component.annotations import BY_NAME, Bounds
from mse.management.advice import Advice, require_advice
from mse.management.data.observations import Observations
from mse.management.estimators.believed_fishery import announce
from mse.management.procedures import ManagementProcedure
from mse.processes import KnifeEdgeSelectivityByLength, LogisticSelectivityByLength

Names = str | tuple[str, ...]


@attrs.frozen(kw_only=True)
class _Measure(ManagementProcedure):
    """It adds gear to the advice of `procedure`, and keeps that procedure's timetable."""

    procedure: ManagementProcedure | None = None
    effort: Annotated[Parameter, Bounds(at_least=0), BY_NAME] | None = None
    lag: int = attrs.field(default=1, init=False, repr=False)
    interval: int = attrs.field(default=1, init=False, repr=False)
    advice_years: tuple[int, ...] | None = attrs.field(default=None, init=False, repr=False)

    def validate(self) -> None:
        if self.procedure is None:
            return
        if self.effort is not None:
            raise FieldError("effort", "is for a measure alone. Leave it out, or the procedure.")
        for name in ("lag", "interval", "advice_years"):
            object.__setattr__(self, name, setting(self.procedure, name))

    @abc.abstractmethod
    def _gear(self) -> Mapping[str, Any]: ...

    def advise(self, data: Observations) -> Advice:
        gear, displace = self._gear(), getattr(self, "displace", False)
        if self.procedure is None:
            advice = Advice(effort=1.0 if self.effort is None else self.effort)
        else:
            announce(data, gear, displace=displace)
            advice = require_advice(self.procedure.advise(data))
        return attrs.evolve(
            advice, gear={**(advice.gear or {}), **gear}, displace=advice.displace or displace
        )


@attrs.frozen(kw_only=True)
class SizeLimit(_Measure):
    """A minimum landing size. It takes the place of the fleets' own retention.

    Attributes:
        length: In cm. Shorter fish are caught and put back.
        lto95: Makes the limit a logistic curve, on which 95% are kept at this many cm more.
        fleets: Those that it binds. By default all.
        discard_survival: The share of the fish put back that live. By default each fleet's own.
        procedure: The one whose advice it is added to.
        effort: Without a procedure, that which is kept up, in total or by fleet. By default 1.
    """

    length: Positive
    lto95: Positive | None = None
    fleets: Names | None = None
    discard_survival: Proportion | None = None

    def validate(self) -> None:
        super().validate()
        if self.fleets is not None and not self.fleets:
            raise FieldError("fleets", "names none. Leave it out to bind them all.")

    def _gear(self) -> Mapping[str, Any]:
        own: dict[str, Any] = {"retention": KnifeEdgeSelectivityByLength(l50=self.length)}
        if self.lto95 is not None:
            own["retention"] = LogisticSelectivityByLength(l50=self.length, lto95=self.lto95)
        if self.discard_survival is not None:
            own["discard_survival"] = self.discard_survival
        fleets = _listed(self.fleets) or ("*",)
        return {f"fleets.{name}.{role}": value for name in fleets for role, value in own.items()}


@attrs.frozen(kw_only=True)
class Closure(_Measure):
    """Closed areas or seasons. Given both, it closes those areas in those seasons.

    Attributes:
        areas: By name.
        seasons: Counted from 1.
        open: The factor on F that is left there, for a closure in part.
        displace: Whether each fleet takes the effort that is shut out to what stays open.
        procedure: The one whose advice it is added to.
        effort: Without a procedure, that which is kept up, in total or by fleet. By default 1.
    """

    areas: Names | None = None
    seasons: Count | tuple[Count, ...] | None = None
    open: Proportion = 0.0
    displace: bool = False

    def validate(self) -> None:
        super().validate()
        if not (self.areas or self.seasons):
            raise FieldError("", "Closure needs the areas or the seasons to close")

    def _gear(self) -> Mapping[str, Any]:
        places = [f"areas.{name}." for name in _listed(self.areas)] or [""]
        times = [f"open_by_season.{number}" for number in _listed(self.seasons)] or ["open"]
        return {place + time: self.open for place in places for time in times}


@attrs.frozen(kw_only=True)
class GearChange(_Measure):
    """Other values for parameters of the fishery, such as a wider mesh.

    Attributes:
        gear: Numbers by path, such as {"fleets.trawl.selectivity.a50": 3}.
        procedure: The one whose advice it is added to.
        effort: Without a procedure, that which is kept up, in total or by fleet. By default 1.
    """

    gear: Annotated[Parameter, BY_NAME]

    def validate(self) -> None:
        super().validate()
        if not (isinstance(self.gear, Mapping) and self.gear):
            raise FieldError("gear", 'takes numbers by path, such as { "selectivity.a50" = 3 }')

    def _gear(self) -> Mapping[str, Any]:
        return self.gear


def _listed(given: Any) -> tuple[Any, ...]:
    return given if isinstance(given, tuple) else () if given is None else (given,)
