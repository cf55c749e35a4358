"""A stock's processes from its size alone, by relationships among bony fish.

From L∞ they are those of Gislason et al. (2008), as Kell et al. use them. From the greatest
length seen they are those of García-Carreras, Jennings and Le Quesne (2016).
"""

from typing import Any

import numpy as np

from mse.arrays import Array
from mse.component import FieldError, Positive, argument, fields
from mse.errors import InputError, nearest
from mse.population.sizes import curve_length
from mse.processes import (
    BevertonHolt,
    Charnov,
    DoubleNormal,
    Gislason,
    Growth,
    KnifeEdgeMaturityByLength,
    LogisticMaturity,
    LogisticSelectivityByLength,
    NaturalMortality,
    VonBertalanffy,
)
from mse.processes.mortality import MortalityFromGrowth
from mse.roots import find_root

LINF_FROM_LMAX = (0.068260, 0.969112)  # log10 L∞ = intercept + slope·log10 Lmax
K_FROM_LMAX = (2.15, -0.46)  # K = c·L∞^d, and so on
L50_FROM_LMAX = (0.64, 0.95)
K_FROM_LINF = (3.15, -0.64)
L50_FROM_LINF = (0.72, 0.93)
GEAR = (1 / 3, 0.03)  # location and scale of the standard gear, as shares of L∞
OLDEST = 300

KNOWN = {
    "growth": ("k", "t0", "a", "b", "cv"),
    "maturity": ("l50", "a50", "ato95", "asymptote"),
    "mortality": ("m1", "m2"),
    "selectivity": ("a1", "sl", "sr"),
    "recruitment": ("steepness", "virgin_biomass", "sigma", "rho", "bias_correct"),
}


def processes(linf: Any, lmax: Any, given: dict[str, Any]) -> dict[str, Any]:
    """A stock's fields: those in `given`, and the rest derived."""
    if (linf is None) == (lmax is None):
        raise InputError("a life history needs either linf or lmax, in cm, and not both")
    if lmax is None:
        linf, k_law, l50_law = argument("linf", linf, Positive), K_FROM_LINF, L50_FROM_LINF
        source = "What was not given is derived from linf, as in Gislason et al. (2008)."
    else:
        intercept, slope = LINF_FROM_LMAX
        linf = 10**intercept * argument("lmax", lmax, Positive) ** slope
        k_law, l50_law = K_FROM_LMAX, L50_FROM_LMAX
        source = "What was not given is derived from lmax, as in García-Carreras et al. (2016)."
    known = {part: _pick(given, part) for part in KNOWN}
    stock = {name: value for name, value in given.items() if not _part_of(name)}
    defaults = {"k": k_law[0] * linf ** k_law[1], "t0": -0.1 if lmax is None else 0}
    curve = VonBertalanffy(linf=linf, **(defaults | known["growth"]))
    growth = stock["growth"] = argument("growth", stock.get("growth", curve), Growth)
    l50 = argument("l50", known["maturity"].pop("l50", l50_law[0] * linf ** l50_law[1]), Positive)
    by_length = lmax is not None

    def a50() -> Any:
        return known["maturity"]["a50"] if "a50" in known["maturity"] else age_at(growth, l50)

    if "maturity" not in stock and by_length and not known["maturity"]:
        stock["maturity"] = KnifeEdgeMaturityByLength(l50=l50)
    elif "maturity" not in stock:
        stock["maturity"] = LogisticMaturity(**(known["maturity"] | {"a50": a50()}))
    if stock.get("fleets"):
        for name in known["selectivity"]:
            raise FieldError(name, "has no effect, as each fleet has its own selectivity")
    elif "selectivity" not in stock and by_length and not known["selectivity"]:
        location, scale = (share * linf for share in GEAR)
        stock["selectivity"] = LogisticSelectivityByLength(l50=location, lto95=scale * np.log(19))
    elif "selectivity" not in stock:
        a1 = known["selectivity"].pop("a1", getattr(stock["maturity"], "a50", None))
        stock["selectivity"] = DoubleNormal(a1=a50() if a1 is None else a1, **known["selectivity"])
    stock.setdefault("mortality", (Charnov if by_length else Gislason)(**known["mortality"]))
    stock["mortality"] = _with_growth_parameters(stock["mortality"], growth, curve)
    stock.setdefault("recruitment", BevertonHolt(**known["recruitment"]))
    return {"source": source} | stock


def _part_of(name: str) -> str | None:
    return next((part for part, names in KNOWN.items() if name in names), None)


def _pick(given: dict[str, Any], part: str) -> dict[str, Any]:
    known = {name: given[name] for name in KNOWN[part] if name in given}
    unused = [name for name in known if name not in ("k", "l50", "a50")]
    if part in given and unused:
        raise FieldError(unused[0], f"has no effect, as {part} is given whole. Set it there.")
    if "l50" in known and "a50" in known:
        raise FieldError("l50", "give l50 or a50, and not both")
    return known


def require_known(given: dict[str, Any], stock_class: type) -> None:
    valid = ["linf", "lmax", *(name for names in KNOWN.values() for name in names)]
    valid += fields(stock_class)
    for name in given:
        if name not in valid:
            raise FieldError(name, f"a life history has no such value. {nearest(name, valid)}")


def _with_growth_parameters(mortality: Any, growth: Growth, curve: VonBertalanffy) -> Any:
    """Under another growth curve, M takes linf and k from the life history."""
    mortality = argument("mortality", mortality, NaturalMortality)
    if isinstance(growth, VonBertalanffy) or not isinstance(mortality, MortalityFromGrowth):
        return mortality
    lacking = [name for name in ("linf", "k") if getattr(mortality, name) is None]
    return mortality.replace({name: getattr(curve, name) for name in lacking})


def age_at(growth: Growth, length: float | Array) -> Any:
    """The age at which fish reach the length at maturity."""
    oldest = curve_length(growth, np.array([[OLDEST * 1.0]]))[0]
    if not np.all(length < oldest):
        raise FieldError(
            "l50", "is a length that the fish never reach. Give a smaller one, or a50."
        )
    if isinstance(growth, VonBertalanffy) and type(growth).length is VonBertalanffy.length:
        return growth.t0 - np.log1p(-length / growth.linf) / growth.k
    zero = np.zeros_like(oldest + length)
    age = find_root(lambda x: length - growth.length(x[None])[0], zero, zero + OLDEST, zero == 0)
    return age if age.size > 1 else float(age[0])


def last_age(growth: Growth, min_age: int) -> int:
    """The first age at which the fish of every replicate have 99% of their final length."""
    ages = np.arange(min_age + 1.0, OLDEST + 1)[:, None]
    final = growth.linf if hasattr(growth, "linf") else curve_length(growth, ages[-1:] * 10)[0]
    for start in range(0, len(ages), 10):  # in steps, as there may be a million replicates
        grown = (curve_length(growth, ages[start : start + 10]) >= 0.99 * final).all(axis=1)
        if grown.any():
            return int(ages[start + grown.argmax(), 0])
    raise FieldError("max_age", f"is needed, as growth has not levelled off by age {OLDEST}")
