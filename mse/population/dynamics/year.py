"""What happened to a batch of populations in one year."""

import attrs
import numpy as np

from mse.arrays import Array, total
from mse.population.biology import Biology
from mse.population.catch import Fishing
from mse.population.definition import StockDefinition
from mse.population.schedule import Schedule

SERIES = ("ssb", "biomass", "recruits", "f", "catch", "landings", "capped")


@attrs.frozen(kw_only=True, eq=False)
class Year:
    """What happened in a year. `numbers` are those of 1 January."""

    year: int
    stock: StockDefinition
    schedule: Schedule
    numbers: Array
    f: Array
    capped: Array
    ssb: Array
    spawners: Array
    biomass: Array
    catch: Array
    landings: Array

    @property
    def recruits(self) -> Array:
        return self.numbers[0]

    def catch_numbers(self) -> Array:
        """The fish of each age that fishing killed."""
        fishing = Fishing.at(self.schedule, self.f)
        return self.numbers * self.schedule.fishing * self.f * fishing.alive


def spawning(biology: Biology, schedule: Schedule, numbers: Array, f: Array) -> tuple[Array, Array]:
    """SSB, and the spawners that the stock-recruit curve sees."""
    if schedule.f_before_spawning.any():
        numbers = numbers * np.exp(-schedule.f_before_spawning * schedule.fishing * f)
    ssb = total(numbers, schedule.ssb_per_fish)
    if schedule.eggs is None:
        return ssb, ssb
    return ssb, total(numbers, schedule.eggs_per_fish) * biology.egg_scale


def catches(schedule: Schedule, numbers: Array, fishing: Fishing) -> tuple[Array, Array]:
    """The catch and the landings, in tonnes."""
    exposed = numbers * fishing.alive
    catch = fishing.f * total(exposed, schedule.fishing * schedule.catch_weight)
    if schedule.retention is None:
        return catch, catch
    return catch, fishing.f * total(exposed, schedule.fishing * schedule.landed_weight)
