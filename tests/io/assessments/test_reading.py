import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mse.errors import InputError
from mse.io.assessments import read_assessment

FORMS = ["taf", "lowestoft", "long", "wide"]


@pytest.mark.parametrize("form", FORMS)
def test_every_format_gives_the_same_stock(tables, save, form):
    assessment = read_assessment(save(tables, form), fbar_ages=(2, 4))
    for kind, frame in tables.items():
        assert getattr(assessment, kind).to_dict() == frame.to_dict()


def test_a_wrong_path_is_explained(tables, save, tmp_path):
    for path, message in [
        (tmp_path, "no Lowestoft files"),
        (tmp_path / "cod", "does not exist"),
        (save(tables) / "natage.csv", "one table"),
        (save(tables, "lowestoft") / "cn.dat", "one table"),
    ]:
        with pytest.raises(InputError, match=message):
            read_assessment(path)


@pytest.mark.filterwarnings("ignore::mse.errors.Notice")
@pytest.mark.parametrize("form", FORMS)
def test_a_damaged_set_gives_a_result_or_an_input_error(tables, save, damage, form):
    folder = save(tables, form, SSB={2001: 1175})

    @settings(max_examples=12)
    @given(data=st.data(), path=st.sampled_from(sorted(folder.iterdir())))
    def check(data, path):
        original = path.read_bytes()
        path.write_bytes(damage(data, original))
        try:
            assert read_assessment(folder).summary().index.name == "year"
        except InputError as error:
            assert str(folder) in str(error)
        finally:
            path.write_bytes(original)

    check()
