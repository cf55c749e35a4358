import pytest

from mse.errors import InputError, Notice
from mse.io.assessments import read_assessment

pytestmark = pytest.mark.filterwarnings("ignore::mse.errors.Notice")


def test_wham_gives_its_published_catch(shared):
    assessment = read_assessment(shared / "faults/files/wham_proportions")
    assert assessment.summary().catch[2015] == pytest.approx(345.5, abs=0.05)


@pytest.mark.parametrize("whole", [1, 100])
def test_shares_are_raised_to_the_published_catch_or_refused(tables, save, whole):
    caught = tables["catch_numbers"]
    shares = tables | {"catch_numbers": whole * caught.div(caught.sum(axis=1), axis=0)}
    tonnes = (caught * tables["catch_weight"]).sum(axis=1)
    with pytest.warns(Notice, match="proportions at age"):
        assessment = read_assessment(save(shares, Catch=tonnes))
    assert assessment.catch_numbers.to_numpy() == pytest.approx(caught.to_numpy())
    with pytest.raises(InputError, match="proportions at age"):
        read_assessment(save(shares))
