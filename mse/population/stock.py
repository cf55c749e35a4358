"""The stock: its processes and its ages."""

from typing import TYPE_CHECKING, Any, Self

import attrs
import numpy as np
import pandas as pd

from mse.component import FieldError, Kind, batch_size, build, leaves, require_ages, setting, take
from mse.notebook import stock_html
from mse.population import at_age_table, life_history, plausibility
from mse.population.biology import Biology
from mse.population.catch import MAX_F
from mse.population.definition import _StockDefinition
from mse.population.dynamics import projection
from mse.population.parts.structure import Structure
from mse.population.scheduling import build_schedule
from mse.population.sizes import curve_length
from mse.population.units import require_units
from mse.processes import SRR
from mse.processes.fish import Conditions

if TYPE_CHECKING:
    import xarray as xr


@attrs.frozen(kw_only=True)
class Stock(_StockDefinition):
    """A stock of fish and its fishery. It has one fleet, group, area and season unless told more.

    Attributes:
        fecundity: Eggs per mature fish. Without it they are proportional to weight.
        retention: The share of the fish caught that are landed. Without it, all are.
        discard_survival: The share of the discards that live.
        min_age: The age of recruits.
        max_age: The last age. By default, the first at which length is 99% of linf.
        plus_group: Whether the last age holds all older fish.
        spawning_time: The share of the year, and of its F and M, that comes before spawning.
        f_before_spawning: The share of F that does, where it differs from that of M.
        fbar_ages: The first and last of the ages over which F is the mean.
        classes: Age classes finer than a year, for equilibrium and reference points.
        base_year: For processes that read `fish.year`: the year of the unfished baseline and
            the reference points. By default the first year of a run, and 0 outside one.
        source: Where the values come from.
        fleets: By name, in place of `selectivity`, `retention` and `discard_survival`.
        groups: Sexes, or any kinds of fish that differ, by name.
        areas: By name. With `movement`, fish move between them after each season.
        seasons: How many there are in a year, or their lengths.
        open_by_season: The factor on every fleet's F in each season: 0 closes it.
        survival_noise: Factors on the fish that reach each 1 January, by the age that they then
            have. All groups and areas share them, and recruits have none.
        units: For headings, where "ssb", "weight" or "numbers" are not in t, kg and thousands.
            Nothing is converted.
    """

    @classmethod
    def from_life_history(cls, *, linf: Any = None, lmax: Any = None, **known: Any) -> Self:
        """A stock from its asymptotic length `linf` or its greatest length `lmax`, in cm.

        Anything known replaces what would be derived: `k`, `t0`, `a`, `b`, `l50` or `a50`,
        `ato95`, `m1`, `a1`, `steepness`, `virgin_biomass`, `sigma` and the other parameters of
        the default processes, or any field of `Stock`, a whole process included.
        """
        life_history.require_known(known, cls)
        return cls(**life_history.processes(linf, lmax, known))

    @classmethod
    def from_table(cls, frame: pd.DataFrame, *, recruitment: SRR, **options: Any) -> Self:
        """A stock from a table with an age column and the columns of `at_age()`.

        `options` are other fields of `Stock`, such as `fbar_ages`.
        """
        tabled = at_age_table.from_frame(frame, has_fleets=bool(options.get("fleets")))
        return build(cls, tabled | {"recruitment": recruitment} | options)

    def at_age(self) -> pd.DataFrame:
        """Length (cm), weights (kg), maturity, M and selectivity by age, in the unfished stock."""
        return at_age_table.to_frame(Biology(self).schedule, batch_size(self))

    def project(
        self,
        *,
        f: Any = None,
        catch: Any = None,
        years: int | None = None,
        numbers: Any = None,
        seed: int | None = None,
        replicates: int | None = None,
        deviations: Any = None,
        first_year: int = 1,
        max_f: float = MAX_F,
    ) -> "xr.Dataset":
        """The stock by year and replicate, fished at `f` or for a quota of `catch` tonnes.

        Args:
            f: A number, one for each year, or an array by year and replicate. Or a dict with
                such a value for each fleet.
            catch: The same, as a quota.
            years: How many, unless `f` or `catch` says so.
            numbers: Thousands at age on the first 1 January. Without them, the unfished stock.
            seed: Turns on random recruitment and any `survival_noise`, from the second year.
            replicates: How many, unless arrays say so.
            deviations: Factors on each year's recruits.
            first_year: The label of the first year.
            max_f: A quota that needs more is fished at this F, and flagged in `capped`.
        """
        return projection.project(
            self,
            targets={"f": f, "catch": catch},
            years=years,
            numbers=numbers,
            deviations=deviations,
            seed=seed,
            replicates=replicates,
            first_year=first_year,
            max_f=max_f,
        )

    def validate(self) -> None:
        noise = setting(self, "survival_noise")
        by_age = {
            path: len(values)
            for path, field, values in leaves(self)
            if field.kind is Kind.BY_AGE and not (noise and path.startswith("survival_noise."))
        }
        if self.max_age is None:
            tabled = [self.min_age + count - 1 for count in by_age.values()]
            last = tabled[0] if tabled else life_history.last_age(self.growth, self.min_age)
            object.__setattr__(self, "max_age", last)
        self._validate_ages(by_age)
        if noise:
            noise.require(self.max_age - self.min_age + 1, "survival_noise")
        require_ages(self, self.ages().start)
        Structure(self).check()
        require_units(self)
        self._try_processes()
        _question(take(self, slice(plausibility.REPLICATES)))

    def _repr_html_(self) -> str:
        return stock_html(self)

    def _validate_ages(self, by_age: dict[str, int]) -> None:
        span = f"the stock's ages are {self.min_age} to {self.max_age}"
        if self.max_age <= self.min_age:
            raise FieldError("max_age", f"must be above min_age, but {span}")
        first, last = self.fbar_ages or (self.min_age, self.max_age)
        if not self.min_age <= first <= last <= self.max_age:
            raise FieldError("fbar_ages", f"are {first} to {last}, but {span}")
        if self.classes and np.any(self.spawning_time):
            raise FieldError("spawning_time", "must be left out, as classes sets a season")
        for path, count in by_age.items():
            if count != len(self.ages().start):
                raise FieldError(path, f"has {count} values, but {span}")

    def _try_processes(self) -> None:
        """Refuse now what the processes would make nonsense of, judged by the first replicate."""
        now = Conditions(self.base_year or 0, 1.0)
        try:
            build_schedule(take(self, slice(1)), now)
        except FieldError:
            if self.base_year is not None or "year" not in now.read:  # else the year is not known
                raise


def _question(stock: Stock) -> None:
    parts, roles = Structure(stock), ("maturity", "selectivity", "retention", "mortality")
    gear = {
        f"fleets.{name}.{role}": getattr(parts.fleets[name], role)
        for name in parts.layout.fleets
        for role in roles[1:3]
    }
    # Some fish must reach each length, but one group, such as the smaller sex, need not.
    groups, ages = parts.stocks(), stock.ages()
    longest = max(groups, key=lambda own: curve_length(own.growth, ages.middle).max())
    for own in groups:
        processes = {role: getattr(own, role) for role in roles} | gear
        if own is not longest:
            processes = {"maturity": own.maturity} if own.maturity is not stock.maturity else {}
        plausibility.question(own.growth, processes, ages, stock.classes)
