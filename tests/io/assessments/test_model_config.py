import attrs
import pytest

import mse
from mse.io.assessments.assessing import config_beside, own_settings
from tests.fitting.state_space.simulated import CONFIG, as_tables, small_stock

STATED = as_tables(small_stock(years=6)[1])
DATA = attrs.evolve(STATED, inferred={"fbar_ages": (2, 4), "plus_group": True})


@pytest.fixture
def read(tmp_path):
    def settings(text=CONFIG, data=DATA):
        (tmp_path / "model.cfg").write_text(text, encoding="utf-8", newline="")
        return mse.read_model_config(tmp_path / "model.cfg", data)

    return settings


def test_keys_become_settings_in_words(read):
    assert read() == mse.StateSpace(
        unfished_ages=[],
        shared_f=[[4, 5]],
        f_correlation="equal",
        shared_f_sd=[[1, 2, 3, 4, 5]],
        shared_n_sd=[[2, 3, 4, 5]],
        shared_catch_sd=[[1, 2, 3, 4, 5]],
        shared_catchability={"spring": [[1, 2], [3, 4]]},
        shared_survey_sd={"spring": [[1, 2, 3, 4]]},
        survey_plus_groups=[],
        plus_group=True,
        fbar_ages=[2, 3],
    )


def test_an_index_in_two_fleets_ties_their_parameters(read):
    tied = read(CONFIG.replace("  1  1  1  1 -1", "  0  0  0  0 -1")).tied
    assert tied == (("catch_sd 1-5", "survey_sd spring 1-4"),)


def test_ages_of_fbar_that_the_user_stated_stand(read):
    assert read(data=STATED).fbar_ages == (2, 4)
    assert read(data=attrs.evolve(DATA, fbar_ages=(3, 5))).fbar_ages == (3, 5)


def test_a_stated_plus_group_is_not_overruled_in_silence(read):
    with pytest.warns(mse.Notice, match="not plus_group=False"):
        assert read(data=attrs.evolve(DATA, plus_group=False)).plus_group


def test_a_file_saved_on_windows_reads_the_same(read):
    assert read("\ufeff" + CONFIG.replace("\n", "\t\r\n")) == read()


@pytest.mark.parametrize(
    "setting",
    [
        *("keyQpow 0 -1", "predVarObsLink -1 0", "keyBiomassTreat -1 0", "keyXtraSd 1 2000 1 0"),
        *("stockRecruitmentModelCode 2", "noScaledYears 3", 'obsLikelihoodFlag "LN" "ALN"'),
        *("fracMixF 0.1", "fracMixN 0 0.1", "fracMixObs 0.1 0", "stockWeightModel 1"),
        *("catchWeightModel 1", "matureModel 1", "mortalityModel 1", "initState 1"),
        *("logNMeanAssumption 0 1", "keyOfALaterVersion 0"),
    ],
)
def test_a_setting_that_the_model_lacks_is_refused_by_name(read, setting):
    key, values = setting.split(" ", 1)
    with pytest.raises(mse.InputError, match=rf"model.cfg: line 31: \${key} "):
        read(f"{CONFIG}${key}\n{values}\n")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("$corFlag\n 1", "$corFlag\n 3", "corFlag is 3, which this model lacks"),
        ('"ID" "ID"', '"ID" "US"', "obsCorStruct is US, which this model lacks"),
        ('"ID" "ID"', '"ID" "AR"', "keyCorObs has no entry for age 1 of 'spring'"),
        ("$maxAge\n 5", "$maxAge\n 6", "are 1 and 6, but the data have ages 1–5"),
        ("  0  0  1  1 -1\n", "", "keyLogFpar has 1 rows, but the data have 2: catch, spring"),
        ("  0  0  1  1 -1", "  0  0  1  1", "keyLogFpar has a row of 4 values, but needs 5"),
        ("  0  0  1  1 -1", "  0  0  1  1  2", "parameter for age 5, which 'spring' lacks"),
        (" 0 1 1 1 1", " 0 1 1", "keyVarLogN has 3 values, but needs 5"),
        ("  0  1  2  3  3", "  0  2  1  3  3", "keyLogFsta must number its states"),
        ("$fbarRange\n 2 3", "$fbarRange\n 2 7", "fbarRange must be a first and a last age"),
        ("$fbarRange\n 2 3", "", "fbarRange is missing"),
        ("$corFlag", "$minAge", "minAge is there twice"),
    ],
)
def test_a_file_of_the_wrong_shape_gets_the_cause(read, old, new, cause):
    with pytest.raises(mse.InputError, match=cause):
        read(CONFIG.replace(old, new))


def test_the_config_is_found_in_sams_own_layout(tmp_path):
    for name in ("conf", "data", "other"):
        (tmp_path / name).mkdir()
    (tmp_path / "conf/model.cfg").touch()
    assert config_beside(tmp_path).samefile(config_beside(tmp_path / "data"))
    assert config_beside(tmp_path / "other") is None


@pytest.mark.parametrize(
    ("file", "folder"), [("model.RData", "cod_realistic"), ("fit.rds", "cod_inshore")]
)
def test_a_saved_fit_has_the_settings_of_its_model_cfg(shared, file, folder):
    sam = shared / "reference" / "sam"
    data = mse.read_assessment(sam / "saved_fits" / file)
    expected = mse.read_model_config(sam / folder / "model.cfg", data)
    assert own_settings(sam / "saved_fits" / file, data)[0] == expected != mse.StateSpace()


@pytest.mark.parametrize(
    ("file", "cause"),
    [("public_2018.RData", "not by age"), ("public_2026.RData", "weights the observations")],
)
def test_saved_settings_that_the_model_lacks_are_named(shared, file, cause):
    path = shared / "reference" / "sam" / "saved_fits" / file
    data = mse.read_assessment(path)
    with pytest.raises(mse.InputError, match=cause):
        mse.read_model_config(path, data)
    with pytest.warns(mse.Notice, match=f"another model.*{cause}"):
        assert own_settings(path, data) == (mse.StateSpace(), "the default settings")


def test_newer_keys_pass_only_if_switched_off(read):
    newer = "\n$keyVarLogP\n$keyLogFmu\n-1 -1\n$seasonTimes\n0 1\n$seasonFirstYear\n-Inf\n"
    assert read(CONFIG + newer) == read()
    with pytest.raises(mse.InputError, match="seasonTimes asks for seasons"):
        read(CONFIG + newer.replace("0 1", "0 0.5 1"))
