"""Years whose stock, numbers and F an assessment gives, taken through the usual dynamics."""

from collections.abc import Iterator, Sequence

from mse.arrays import Array
from mse.population.biology import Biology
from mse.population.catch import survivors
from mse.population.definition import StockDefinition
from mse.population.dynamics.population import Population
from mse.population.dynamics.year import Year


def one_year(biology: Biology, year: int, numbers: Array, f: Array | float) -> Year:
    return Population(biology, year, numbers=numbers).outcome(f=biology.zero + f)


def survivors_of(year: Year) -> Array:
    """The fish that reach the next 1 January, by the age that they then have."""
    return survivors(year.seasons()[-1])


def from_first_numbers(
    stocks: Sequence[StockDefinition], years: Sequence[int], numbers: Array, f: Array
) -> Iterator[Year]:
    """Of `numbers`, by (year, age, area, group), it uses the first year's and the recruits."""
    alive = numbers[0].reshape(-1, 1).copy()
    for stock, year, recruits, own in zip(stocks, years, numbers[:, 0], f, strict=True):
        alive[: recruits.size, 0] = recruits.ravel()
        done = one_year(Biology(stock), year, alive, own)
        yield done
        alive = survivors_of(done)
