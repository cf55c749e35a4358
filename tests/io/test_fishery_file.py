import pytest

import mse
from tests.fisheries import fishery

TEXT = 'stop = "last"\n[stocks]\nbream = "own/bream.toml"\nwrasse = "own/wrasse"\n'

pytestmark = pytest.mark.filterwarnings("ignore::mse.Notice")


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fishery")
    for name, scenario in fishery().stocks.items():
        mse.save_scenario(scenario, folder / "own" / f"{name}.toml")
    return folder / "f.toml"


def test_stocks_are_read_from_beside_the_file_and_changed_by_path(file):
    file.write_text("years = 2\n" + TEXT)
    changes = {"replicates": 3, "stocks.bream.mortality.m": 0.3, "max_effort": 4}
    expected = fishery(each={"years": 2, "replicates": 3}, stop="last", max_effort=4)
    expected = expected.replace({"stocks.bream.stock.mortality.m": 0.3})
    assert mse.load_scenario(file, changes) == expected
    mse.save_scenario(expected, file)
    assert mse.load_scenario(file) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("format = 2\n" + TEXT, "reads up to 1"),
        (TEXT + "max_effort = 3", r"own max_effort goes above \[stocks\]"),
        (TEXT + "[procedures]", "procedures: belongs in each stock's own scenario"),
        (TEXT.replace("stop", "stops"), "Did you mean 'stop'"),
        ('[stocks]\nsole = "own/brem.toml"', "stocks.sole: .*Did you mean 'bream.toml'"),
        ('[stocks]\nsole = "f.toml"', "cannot be a stock of another"),
        ("[stocks]\nsole = 3", "stocks.sole: must be the name of a scenario file"),
        ('stocks = ["sole.toml"]', "stocks: must be a table"),
        ("[stocks]\nlife_history = { linf = 60 }", "Did you mean 'stock'"),
    ],
)
def test_a_mistake_is_named(file, text, message):
    file.write_text(text)
    with pytest.raises(mse.InputError, match=rf"f\.toml: .*{message}"):
        mse.load_scenario(file)
