import numpy as np
import pytest

import mse
from tests.assessments import invented
from tests.commands import run_command

pytestmark = pytest.mark.filterwarnings("ignore::mse.Notice")
TAF = {"numbers": "natage", "f": "fatage", "maturity": "maturity", "stock_weight": "wstock"}
RULE = """
[procedures.rule]
type = "AssessedProcedure"
estimator = { type = "Shortcut" }
rule = { type = "HockeyStick", f_target = 1, trigger = 0.8 }
"""


@pytest.fixture
def scenario(tmp_path):
    """A function that writes a scenario beside the TAF tables of an invented stock."""
    (tmp_path / "cod").mkdir()
    for name, file in (TAF | {"m": "natmort"}).items():
        getattr(invented(), name).to_csv(tmp_path / f"cod/{file}.csv", index_label="Year")

    def write(stock):
        path = tmp_path / "scenario.toml"
        path.write_text(f"years = 4\nreplicates = 5\n[stock]\n{stock}\n{RULE}", encoding="utf-8")
        return path

    return write


def test_the_keys_of_a_file_are_the_options_of_reading_and_conditioning(scenario):
    file = scenario(
        'assessment = { path = "cod", m = 0.3, biology_years = [2010, 2012], numbers_cv = 0.2 }\n'
        'fbar_ages = [2, 4]\nrecruitment = { type = "ricker", sigma = 0.5 }'
    )
    assessment = mse.read_assessment(file.parent / "cod", m=0.3, fbar_ages=(2, 4))
    curve = {"type": "ricker", "sigma": 0.5}
    expected = mse.condition(
        assessment, biology_years=(2010, 2012), numbers_cv=0.2, recruitment=curve
    )
    loaded = mse.load_scenario(file)
    assert (loaded.stock, loaded.history) == (expected.stock, expected.history)


def test_every_note_of_the_assessment_is_said_once_and_kept_with_the_stock(scenario):
    file = scenario('assessment = "cod"')
    notes = mse.read_assessment(file.parent / "cod").notes
    with pytest.warns(mse.Notice) as notices:
        source = mse.load_scenario(file).stock.source
    said = [str(notice.message) for notice in notices]
    assert any("taken to be in kg" in note for note in notes)
    assert all(said.count(note) == 1 and note in source for note in notes)


@pytest.mark.parametrize(
    ("stock", "words"),
    [
        ('assessment = "cdo"', "stock.assessment: .*cod"),
        ('assessment = "cod"\nbiology_years = 5', "belongs inside assessment"),
        ('assessment = { path = "cod", max_age = 4 }', "max_age: belongs beside assessment"),
        ('assessment = { path = "cod", biology_year = 5 }', "Did you mean 'biology_years'"),
        ('assessment = { path = "cod", biology_years = 50 }', "stock.assessment.biology_years"),
        ("assessment = { biology_years = 5 }", "needs a path"),
        ('assessment = "cod"\nfbar_ages = [2, 9]', "from 1 to 5"),
        ('assessment = "cod"\nlife_history = { linf = 80 }', "only one of"),
        ('assessment = "cod"\n[history]\nf = [0.1]', "history: comes from the assessment"),
    ],
)
def test_a_mistake_is_named_with_its_key(scenario, stock, words):
    with pytest.raises(mse.InputError, match=words):
        mse.load_scenario(scenario(stock))


@pytest.mark.parametrize(
    ("path", "more"),
    [
        ("flr/ple4_full.csv", "fbar_ages = [2, 6]"),
        ("taf/cod_north_sea", ""),
        ("lowestoft/herring_celtic_sea", "fbar_ages = [2, 5]"),
    ],
)
def test_a_real_stock_runs_from_ten_lines(shared, scenario, path, more):
    file = scenario(f"assessment = '{shared / 'files' / path}'\n{more}")
    future = mse.load_scenario(file).run().projection
    assert np.isfinite(future.ssb).all()
    assert (future["catch"] > 0).all()
    assert not future.failed.any()


def test_mse_run_takes_a_real_stock_to_a_report(shared, scenario, capsys, tmp_path):
    file = scenario(f"assessment = '{shared / 'files/taf/haddock_iceland'}'")
    done = run_command(capsys, "run", file, "--out", tmp_path / "out")
    assert done.status == 0
    assert "from 2015 to 2018" in done.out
    assert (tmp_path / "out/report.html").is_file()


def test_a_models_own_assessment_brings_its_bootstrap_and_errors(scenario):
    source = 'assessment = { path = "cod", bootstrap = 10, numbers_cv = 0.3, resample = true }'
    file = scenario(f"{source}\n[models.base]\n[models.own.stock]\n{source}")
    ssb = mse.load_scenario(file).run().projection.ssb
    np.testing.assert_array_equal(ssb.sel(model="own"), ssb.sel(model="base"))
    assert ssb.sel(model="own").std("replicate").all()
