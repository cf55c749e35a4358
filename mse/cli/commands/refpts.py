"""`mse refpts`."""

from typing import Annotated

import numpy as np
import typer

from mse.analysis import equilibrium, reference_points
from mse.analysis.elasticities.relative_state import greatest_f
from mse.analysis.equilibria.reference_search import GREATEST_F
from mse.analysis.equilibria.references import STANDARD
from mse.cli import one_stock, printing
from mse.component import batch_size, median
from mse.population.units import units_of

UNITS = "F per year, biomass and catch in t, recruits in {numbers}, yield per recruit in {weight}"


def command(
    shared: one_stock.OneStock,
    reference: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="One more point, such as spr35. May be repeated."),
    ] = None,
    max_f: Annotated[float, typer.Option(help="Seek the points up to this F.")] = GREATEST_F,
) -> None:
    """A stock's reference points, its values at age and its equilibrium curves.

    With --linf or --lmax, --set also takes what is known, as in k=0.2 or steepness=0.7.
    """
    from mse.report.figures import stock_figures as draw

    stock, heading = shared.open()
    middle, names = median(stock), [*STANDARD, *(reference or ())]
    points = reference_points(stock, names, max_f=max_f)
    printing.prepare(shared.out)
    print(heading)
    shown = reference_points(middle, names, max_f=max_f) if batch_size(stock) else points
    units = units_of(stock)
    of_ssb = f", SSB in {units['ssb']}" * (units["ssb"] != "t")
    printing.print_table(shown.reset_index(), f"Reference points ({UNITS.format(**units)}{of_ssb})")
    tables = {
        "reference_points.csv": points,
        "at_age.csv": stock.at_age(),
        "equilibrium.csv": equilibrium(middle, np.linspace(0, greatest_f(middle, 1), 101)),
    }
    figures = {
        "at_age": lambda: draw.at_age(stock),
        "equilibrium": lambda: draw.equilibrium(stock, [*draw.MARKED, *(reference or ())]),
        "rising_f": lambda: draw.rising_f(stock),
        "equilibrium_kobe": lambda: draw.equilibrium_kobe(stock),
    }
    written = printing.save(shared.out, tables)
    printing.announce(written + one_stock.save_figures(figures, shared.out))
