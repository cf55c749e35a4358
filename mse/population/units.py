"""The units of a stock's SSB, weights and numbers, where they are not the usual ones."""

from collections.abc import Mapping

from mse.component import FieldError, setting
from mse.errors import nearest
from mse.population.definition import StockDefinition
from mse.processes import Lorenzen

USUAL = {"ssb": "t", "weight": "kg", "numbers": "thousands"}
_OF_SSB = ("ssb", "blim", "bmsy")


def units_of(stock: StockDefinition) -> dict[str, str]:
    return USUAL | dict(setting(stock, "units") or {})


def require_units(stock: StockDefinition) -> None:
    units = units_of(stock)
    for kind in units.keys() - USUAL:
        raise FieldError("units", f"has no key '{kind}'. {nearest(kind, USUAL)}")
    owners = [stock, *(setting(stock, "groups") or {}).values()]
    if units["weight"] != "kg" and any(isinstance(each.mortality, Lorenzen) for each in owners):
        raise FieldError(
            "mortality", f"Lorenzen needs weights in kg, and this stock's are in {units['weight']}"
        )


def restated(name: str, unit: str, units: Mapping[str, str]) -> str:
    """What `unit` becomes for the quantity of this name, such as "median_ssb" or "Blim"."""
    is_ssb = any(word in name.lower().partition(".")[0] for word in _OF_SSB)
    kind = {"t": "ssb" * is_ssb, "kg": "weight", "thousands": "numbers"}.get(unit, "")
    return units.get(kind, unit)


def heading(usual: str, units: Mapping[str, str]) -> str:
    """One such as "Weight (kg)", in these units."""
    name, bracket, unit = usual.rpartition(" (")
    return f"{name} ({restated(name.partition(',')[0], unit[:-1], units)})" if bracket else usual


def explained(name: str, usual: str, units: Mapping[str, str]) -> str:
    """What a statistic means, in these units."""
    unit = restated(name, "t", units)
    return usual if unit == "t" else usual.replace(" in tonnes", f" in {unit}")
