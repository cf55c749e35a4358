import contextlib
import warnings

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import mse
from mse.io.bundled import bundled
from tests.stocks import cod

TEXT = """format = 1
name = "Église"
years = 3
replicates = 4

[stock]
life_history = { linf = 100 }
max_age = 15
recruitment = { sigma = 0.4 }

[history]
f = [0.1, 0.2]

[uncertainty]
growth.k = { type = "Uniform", lower = 0.1, upper = 0.2 }

[models]
low = { recruitment.steepness = 0.6 }

[procedures."F0.1"]
type = "ConstantF"
f = 0.1
"""


def load(folder, text=TEXT, encoding="utf-8", **options):
    (folder / "s.toml").write_bytes(text.encode(encoding))
    return mse.load_scenario(folder / "s.toml", **options)


def test_a_file_is_the_scenario_key_for_key(tmp_path):
    assert load(tmp_path) == mse.Scenario(
        name="Église",
        years=3,
        replicates=4,
        stock=cod(),
        history=mse.History(f=[0.1, 0.2]),
        uncertainty={"growth.k": mse.Uniform(lower=0.1, upper=0.2)},
        models={"low": {"recruitment": {"steepness": 0.6}}},
        procedures={"F0.1": mse.ConstantF(f=0.1)},
    )


@pytest.mark.filterwarnings("ignore::mse.Notice")
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_it_may_be_saved_as_windows_saves_it(tmp_path, encoding):
    assert load(tmp_path, TEXT.replace("\n", "\r\n"), encoding) == load(tmp_path)


def test_changes_reach_what_only_the_file_has(tmp_path):
    changed = load(tmp_path, changes={"stock.life_history.linf": 50, "recruitment.rho": 0.5})
    assert changed.stock == cod(linf=50, rho=0.5)


def test_a_model_may_have_a_stock_of_its_own(tmp_path):
    text = TEXT.replace(
        "{ recruitment.steepness = 0.6 }", "{ stock = { life_history = { linf = 30 } } }"
    )
    assert load(tmp_path, text).plan().models["low"].stock == mse.Stock.from_life_history(linf=30)


def test_tables_are_found_beside_the_file(tmp_path):
    cod().at_age().to_csv(tmp_path / "ages.csv", sep=";", decimal=",")
    (tmp_path / "draws.csv").write_text("recruitment.steepness\n0.55\n")
    text = TEXT.replace("life_history = { linf = 100 }", 'table = "ages.csv"')
    text = text.replace("{ sigma", '{ type = "Ricker", sigma').replace(
        "recruitment.steepness = 0.6", ""
    )
    text = text.replace(
        'growth.k = { type = "Uniform", lower = 0.1, upper = 0.2 }',
        'x = { type = "Rows", table = "draws.csv" }',
    )
    scenario = load(tmp_path, text)
    assert_allclose(scenario.stock.at_age(), cod().at_age())
    assert (scenario.run().truth["recruitment.steepness"] == 0.55).all()


def test_the_plaice_table_runs_the_whole_loop(tmp_path, shared):
    text = f"""
    replicates = 3
    years = 150
    history = {{ f = [0.3, 0.3, 0.3] }}
    observation = {{ assessment_cv = 0 }}
    [procedures.msy]
    type = "AssessedProcedure"
    estimator.type = "Shortcut"
    rule.type = "HockeyStick"
    [stock]
    table = '{shared / "reference/plaice/at_age.csv"}'
    fbar_ages = [2, 6]
    recruitment = {{ type = "ClassicBevertonHolt", a = 1263282.24119015, b = 93979.2281212212 }}
    """
    end = load(tmp_path, text).run().series.isel(year=-1)
    assert_allclose(end.landings, 87765.5079, rtol=1e-5)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("years", "yeers", "yeers: .* Did you mean 'years'"),
        ("ConstantF", "ConstnatF", r"procedures\.F0\.1\.type: .* Did you mean 'ConstantF'"),
        ('type = "ConstantF"', "", "must name the kind"),
        ("f = 0.1\n", "", "needs a value for f"),
        ("max_age", "maxage", r"stock\.maxage: .* Did you mean 'max_age'"),
        ("linf = 100", "linf = -1", r"stock\.life_history\.linf: must be above 0"),
        ("linf = 100", "linf = 100, steepness = 2", r"stock\.life_history\.steepness: must"),
        ("sigma = 0.4", "sigma = nan", r"stock\.recruitment\.sigma: must be a finite"),
        ("max_age = 15", 'table = "x.csv"', "only one of"),
        ("years = 3", "years = 3,5", "line 3"),
        ("max_age = 15", r'table = "C:\Users\a.csv"', "Windows path"),
        ("max_age = 15", r'table = "C:\data\a.csv"', "Windows path"),
        ("format = 1", "format = 2", "reads up to 1"),
        ("years = 3", "years = " + "[" * 5000 + "]" * 5000, "nested"),
    ],
    ids=lambda text: text[:12],
)
def test_a_mistake_is_named_with_its_file(tmp_path, old, new, message):
    with pytest.raises(mse.InputError, match=rf"s\.toml: .*{message}"):
        load(tmp_path, TEXT.replace(old, new))


@pytest.mark.parametrize("name", bundled(".toml"))
def test_a_saved_scenario_is_the_same_scenario(tmp_path, name):
    scenario = mse.load_scenario(name, {"replicates": 2})
    mse.save_scenario(scenario, tmp_path / "again.toml")
    again = mse.load_scenario(tmp_path / "again.toml")
    ones, others = (getattr(each, "stocks", {"": each}).values() for each in (again, scenario))
    for one, other in zip(ones, others, strict=True):
        assert (one.plan().models, one.procedures) == (other.plan().models, other.procedures)


JUNK = [
    "0",
    "-1",
    "1e400",
    "nan",
    '"x"',
    "[]",
    "[[1]]",
    "{}",
    "{a=1}",
    '{type="x"}',
    "true",
    "1979-05-27",
]


@settings(max_examples=100)
@given(
    st.sampled_from([n for n, c in enumerate(TEXT) if c == "="]),
    st.sampled_from(JUNK),
    st.booleans(),
)
def test_a_damaged_file_gives_a_scenario_or_a_message(tmp_path, place, junk, whole_line):
    ends = "\n" if whole_line else "\n,}"
    end = next(n for n in range(place, len(TEXT)) if TEXT[n] in ends)
    with contextlib.suppress(mse.InputError), warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        assert isinstance(load(tmp_path, f"{TEXT[:place]}= {junk}{TEXT[end:]}"), mse.Scenario)


@pytest.mark.parametrize("table", ["stock", "history", "observation", "uncertainty", "models"])
def test_a_key_below_the_wrong_table_is_told_where_it_goes(tmp_path, table):
    tables = {"stock": "life_history = { linf = 50 }", "history": "f = [0.1]"}
    tables[table] = tables.get(table, "") + "\nblim = 500"
    (tmp_path / "s.toml").write_text("".join(f"[{key}]\n{text}\n" for key, text in tables.items()))
    with pytest.raises(mse.InputError, match=r"own blim goes above the first \[table\]"):
        mse.load_scenario(tmp_path / "s.toml")


@pytest.mark.parametrize(
    "line",
    [r'assessment = "data\new"', r'assessment = { path = "C:\temp" }', r'table = "my\fish.csv"'],
)
def test_a_windows_path_that_is_valid_toml_gets_the_hint(tmp_path, line):
    (tmp_path / "s.toml").write_text(f"[stock]\n{line}\n")
    with pytest.raises(mse.InputError, match="Write a Windows path with /"):
        mse.load_scenario(tmp_path / "s.toml")
