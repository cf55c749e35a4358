import attrs
import numpy as np
import pytest

import mse
from mse.report.findings import Findings
from mse.report.page.estimator_section import estimator_section
from mse.report.page.report_html import page
from tests.management.cases import assessed
from tests.report.runs import MARKUP, Page
from tests.stocks import flat_stock


@attrs.frozen(kw_only=True)
class Skewed(mse.Estimator):
    """The truth, with SSB a fifth too high and F halved. It fails in one replicate of four."""

    relative: bool = False

    def estimate(self, data):
        true = mse.Shortcut().estimate(data)
        wrong = {"ssb": 1.2 * true.ssb, "f": true.f / 2, "failed": np.arange(4) == 0}
        return attrs.evolve(true, relative=self.relative, **wrong)


def run(procedures, **options):
    results = mse.simulate(
        flat_stock(1),
        procedures,
        history=mse.History(f=[0.1, 0.2, 0.4]),
        observation=mse.ObservationModel.perfect(),
        years=4,
        replicates=4,
        **options,
    )
    return Findings(results)


RULE = mse.HockeyStick(f_target=0.1, trigger=0.1, f_reference="absolute", ssb_reference="virgin")


@pytest.mark.usefixtures("no_stock_section")
def test_the_report_gives_known_errors_and_failures():
    procedures = {
        MARKUP: assessed(Skewed(), RULE),
        "relative": assessed(Skewed(relative=True), RULE, interval=2),
        "plain": mse.ConstantF(f=0.1),
    }
    html = page(run(procedures))
    section = Page(html.partition('<section id="estimators">')[2].partition("</section>")[0])
    assert f"{MARKUP} 1.201.20–1.20 0.500.50–0.50 25.0%" in section.text
    assert "relative – 0.500.50–0.50 25.0%" in section.text
    assert "plain" not in section.text
    assert len(section.named("img")) == 2
    assert not section.named("script")


@pytest.mark.parametrize(
    ("procedure", "keep"),
    [(mse.ConstantF(f=0.1), "series"), (assessed(Skewed(), RULE), "statistics")],
)
def test_there_is_no_section_without_estimates(procedure, keep):
    assert estimator_section(run({"p": procedure}, keep=keep), ["base"], ["p"]) is None
