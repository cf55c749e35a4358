import zipfile

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mse.errors import InputError, Notice
from mse.fitting import fit_maturity
from mse.io.fish.reading import read_samples

pytestmark = pytest.mark.filterwarnings("ignore::mse.errors.Notice")

# Invented records, with the older headings.
CA = """\
RecordType,Country,Year,SpecCode,LngtCode,LngtClas,Maturity,PlusGr,Age,NoAtALK,IndWgt,ValidAphiaID
CA,DEN,2005,164712,.,345,61,-9,2,1,400,126436
CA,DEN,2005,126436,1,90,3,+,6,2,7000,126436
CA,DUM,2005,126436,1,1,-9,-9,1,100,-9,126436
CA,DEN,2005,126436,0,125,66,-9,-9,1,-9,126436
CA,DEN,2005,126437,1,30,1,-9,2,1,-9,126437
"""
HL = "RecordType,Year,LngtCode,LngtClass,HLNoAtLngt\nHL,2005,1,30,2\n"


@pytest.mark.parametrize("text", [CA, HL + CA, CA + HL])
def test_ca_records_are_found_and_converted(tmp_path, text):
    (tmp_path / "a.csv").write_text(text)
    fish = read_samples(tmp_path / "a.csv", species=164712)
    np.testing.assert_equal(
        fish[["length", "age", "plus_group", "weight", "mature", "count"]].to_numpy(float),
        [[34.5, 2, 0, 400, 0, 1], [90, 6, 1, np.nan, 1, 2], [12.5, np.nan, 0, np.nan, np.nan, 1]],
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HL, "no CA records"),
        (CA.replace(",.,", ",7,"), "line 2: '7' in column 'lngtcode'"),
        (CA + "HL,2005,1,30,2\n", "line 7: a record of type 'HL'"),
    ],
)
def test_damage_is_refused(tmp_path, text, message):
    (tmp_path / "a.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        read_samples(tmp_path / "a.csv", species=126436)


def test_real_cod_give_the_reference_samples_and_fit(shared):
    fish = read_samples(shared / "files/samples/datras_ns_ibts_cod.csv").query("year == 2005")
    spring = fish.query("quarter == 1")
    assert spring["count"][spring.age.notna()].sum() == 1329
    assert spring["count"][spring.mature.notna()].sum() == 1335
    weighed = fish.dropna(subset="weight")
    line = np.polyfit(np.log10(weighed.length), np.log10(weighed.weight), 1)
    assert list(line) == pytest.approx([3.0808959, -2.1308167], rel=1e-7)


@settings(max_examples=60)
@given(data=st.data())
def test_a_damaged_file_gives_a_result_or_an_input_error(tmp_path, damage, data):
    (tmp_path / "a.csv").write_bytes(damage(data, (HL + CA).encode()))
    try:
        assert (read_samples(tmp_path / "a.csv", species=126436)["count"] > 0).all()
    except InputError as error:
        assert "a.csv" in str(error)


NEW_HL = "RecordHeader,Year,LengthCode,LengthClass,SpeciesSex,NumberAtLength\nHL,2005,1,30,F,250\n"
NEW_CA = (
    "RecordHeader,Year,SpeciesCode,LengthCode,LengthClass,IndividualSex,IndividualMaturity,"
    "AgePlusGroup,IndividualAge,NumberAtLength,IndividualWeight,Platform\n"
    "CA,2005,126436,.,345,F,Bb,+,2,1,400,X\n"
)


def zipped(path, files):
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return path


@pytest.mark.parametrize(
    "files",
    [
        {"Exchange Data.csv": NEW_HL + NEW_CA, "Readme.txt": "Cite us", "Terms.pdf": b"\0\1"},
        {"a/HL.csv": NEW_HL, "a/CA.csv": NEW_CA, "__MACOSX/a/._CA.csv": b"\0\5"},
    ],
)
def test_a_download_is_read_zipped_under_the_newer_names(tmp_path, files):
    with pytest.warns(Notice, match="'platform' is not used"):
        fish = read_samples(zipped(tmp_path / "a.zip", files))
    assert fish.drop(columns="quarter").to_numpy().tolist() == [
        ["126436", 2005, "F", 2, True, 34.5, 400, 1, 1]
    ]


def test_a_second_file_of_ca_records_is_named(tmp_path):
    with pytest.warns(Notice, match="records in b.csv are left out"):
        read_samples(zipped(tmp_path / "a.zip", {"a.csv": NEW_CA, "b.csv": NEW_CA}))


@pytest.mark.parametrize(
    ("stages", "immature", "mature"),
    [
        ("1 51 61 I A Ba R1_1 R2_2", None, 0),
        ("2 5 55 65 M II VIII B Bb C Ca Cb D Da Db E R1_2 R2_4", None, 1),
        ("6 66 F -9", None, np.nan),
        ("66 F", ["A"], np.nan),
        ("I II", ["I", "II"], 0),
    ],
)
def test_stages_of_every_scale(tmp_path, stages, immature, mature):
    lines = [f"CA,2005,1,30,{stage},1" for stage in stages.split()]
    header = "RecordType,Year,LngtCode,LngtClass,Maturity,CANoAtLngt"
    (tmp_path / "a.csv").write_text("\n".join([header, *lines]))
    fish = read_samples(tmp_path / "a.csv", immature=immature)
    np.testing.assert_array_equal(fish["mature"], [mature] * len(lines))


def test_baltic_cod_on_mixed_scales_mature_at_30_cm(shared):
    fish = read_samples(shared / "faults/files/datras_bits_1997/Exchange.zip").query("quarter == 1")
    fit = fit_maturity(fish["mature"], length=fish["length"], counts=fish["count"])
    assert fit.x50 == pytest.approx(30.3, abs=0.05)


def test_real_haddock_under_the_newer_names_are_whole(shared):
    fish = read_samples(shared / "faults/files/datras_new_names/new.csv")
    whole = fish.dropna(subset=["length", "weight", "age"])
    assert whole["sex"].value_counts().to_dict() == {"F": 40, "M": 17, "U": 3}


@settings(max_examples=40)
@given(data=st.data())
def test_a_damaged_zip_gives_a_result_or_an_input_error(tmp_path, damage, data):
    path = zipped(tmp_path / "a.zip", {"a.csv": NEW_CA})
    path.write_bytes(damage(data, path.read_bytes()))
    try:
        assert read_samples(path)["length"].tolist() == [34.5]
    except InputError as error:
        assert "a.zip" in str(error)
