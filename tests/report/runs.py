"""Small invented runs for the tests of the report."""

import functools
from html.parser import HTMLParser

import attrs
import numpy as np

import mse
from mse.report.findings import Findings
from mse.report.page.report_html import page
from tests.stocks import cod, flat_stock

MARKUP, FORMULA, DOLLARS = "<script>alert(1)</script>", "=1+1", "$a^$ & b"
NAMES = (MARKUP, FORMULA, DOLLARS, "a/b", "_low", "Тріска")
LATE = (101, 110)


def settled(*, keep="statistics", **options):
    """With R recruits every year, late catch is R F / Z, and late SSB is R / (1 - exp(-Z)).

    M is 0.2. R is 1,000 in the model base, and 600 in poor.

        procedure     F   catch in base, poor   SSB in base, poor
        low        0.05            200,  120        4,521, 2,712
        mid        0.2             500,  300        3,033, 1,820
        high       0.8             800,  480        1,582,   949
    """
    rates = {"low": 0.05, "mid": 0.2, "high": 0.8}
    defaults = {
        "procedures": {name: mse.ConstantF(f=f) for name, f in rates.items()},
        "models": {"base": {}, "poor": {"recruitment.virgin_biomass": 600 / (1 - np.exp(-0.2))}},
        "periods": {"long": LATE},
        "years": 110,
        "replicates": 2,
        "blim": 2000,
    }
    return mse.simulate(flat_stock(1), **(defaults | options), keep=keep)


def late(statistic, **demand):
    return mse.Objective(statistic=statistic, period="long", **demand)


@attrs.frozen(kw_only=True)
class Silent(mse.ManagementProcedure):
    """Never gives usable advice."""

    def advise(self, data):
        return mse.Advice(catch=np.nan * data.last_advice)


@functools.cache
def awkward():
    """A noisy run in which everything that a user can name has an awkward name."""
    return mse.simulate(
        cod(),
        {name: mse.ConstantF(f=0.04 * place) for place, name in enumerate(NAMES, 1)},
        name=MARKUP,
        description=MARKUP,
        history=mse.History(f=np.full(5, 0.1), last_year=2025),
        models={DOLLARS: {}, MARKUP: {"recruitment.steepness": 0.5}},
        robustness=(MARKUP,),
        periods={MARKUP: (2028, 2031)},
        objectives={MARKUP: mse.Objective(statistic="f", at_most=0.1)},
        years=6,
        replicates=21,
    )


@functools.cache
def awkward_page():
    return page(Findings(awkward()))


class Page(HTMLParser):
    """The tags of some HTML, and its text outside scripts and styles."""

    def __init__(self, html):
        super().__init__()
        self.tags, self.pieces = [], []
        self.feed(html)
        self.text = " ".join("".join(self.pieces).split())

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))
        self.pieces += [" "] * (tag in ("td", "th", "dd"))

    def handle_data(self, data):
        if not self.cdata_elem or self.cdata_elem == "title":
            self.pieces.append(data)

    def named(self, tag):
        return [attributes for name, attributes in self.tags if name == tag]
