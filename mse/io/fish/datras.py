"""The CA records (age, sex and maturity at length) of an ICES DATRAS exchange file."""

import re
from collections.abc import Collection, Iterator

import pandas as pd

from mse.errors import InputError, not_used
from mse.io.files.sheets import Row, Sheet
from mse.io.files.tables import Columns, table_of
from mse.io.fish.measurements import codes, maturity, measured, notice, refuse, sexes, whole

SPECIES_COLUMNS = ("validaphiaid", "scientificname", "speccode", "aphiaid")

_COLUMNS = Columns(
    numbers=["year", "quarter", "lngtclass", "agerings", "canoatlngt", "indwgt"],
    text=["recordtype", "country", "lngtcode", "sex", "maturity", "plusgr", *SPECIES_COLUMNS],
    required=["year", "lngtcode", "lngtclass", "canoatlngt"],
    aliases={
        "lngtclas": "lngtclass",
        "age": "agerings",
        "noatalk": "canoatlngt",
        "valid_aphia": "validaphiaid",
        "scientificname_worms": "scientificname",
        # The newer field names.
        "recordheader": "recordtype",
        "speciescode": "speccode",
        "lengthcode": "lngtcode",
        "lengthclass": "lngtclass",
        "individualsex": "sex",
        "speciessex": "sex",
        "individualmaturity": "maturity",
        "ageplusgroup": "plusgr",
        "individualage": "agerings",
        "numberatlength": "canoatlngt",
        "individualweight": "indwgt",
    },
)
_FIELD = re.compile("record|code", re.IGNORECASE)
_NEW_LENGTH = {"lengthcode", "lengthclass"}
_PER_CM = {".": 10.0, "0": 10.0, "1": 1.0, "2": 1.0, "5": 1.0}
# The immature and the mature stages of each scale. Abnormal gonads (6, 66, F) are in neither.
_SCALES = [
    ("1", "2 3 4 5"),
    ("51", "52 53 54 55"),
    ("61", "62 63 64 65"),
    ("a ba", "b bb c ca cb d da db e"),  # SMSF, in which Ba is "functionally immature"
    ("i", "m ii iii iv v vi vii viii"),  # immature or mature, and the national Roman scales
    ("r1_1 r2_2", "r1_2 r1_3 r1_4 r2_4 r2_6 r2_8"),
    ("rf1 s1", "rf2 rf3 rf4 rf5 rf6 s2 s3 s4 s5 s6"),
]
_STAGES = {stage: float(i) for scale in _SCALES for i in (0, 1) for stage in scale[i].split()}


def is_datras(sheet: Sheet) -> bool:
    return any(_is_header(row) for row in sheet.rows[:50])


def ca_records(sheets: list[Sheet]) -> pd.DataFrame:
    """The CA lines of the first sheet that has any, without the filler lines of the country DUM."""
    found = [(sheet, blocks) for sheet in sheets if (blocks := list(_ca_blocks(sheet)))]
    if not found:
        raise InputError(f"{sheets[0].source} has no CA records. Download it again with them.")
    (sheet, blocks), *others = found
    tables = [table_of(sheet._replace(rows=rows), _COLUMNS) for rows in blocks]
    table = pd.concat(tables)
    table.attrs = {"source": sheet.source}
    if others:
        names = ", ".join(other.name for other, _ in others)
        notice(table, f"only {sheet.name} is read. The CA records in {names} are left out.")
    if unused := [name for name in table if name not in _COLUMNS.known]:
        notice(table, not_used(unused))
    filler = codes(table, "country") == "dum"
    if filler.any():
        notice(
            table, f"{filler.sum()} lines of country DUM are not measured fish, and are left out."
        )
    return table[~filler]


def fish_of(table: pd.DataFrame, immature: Collection[object] | None) -> dict[str, pd.Series]:
    """The columns of `read_samples`, but for the species."""
    length, code = measured(table, "lngtclass"), codes(table, "lngtcode")
    per_cm = code.map(_PER_CM).astype(float)
    unknown = length.notna() & per_cm.isna() & ~code.isin(["", "-9"])
    refuse(table, "lngtcode", unknown, f"is none of the length codes {' '.join(_PER_CM)}")
    if unitless := (length.notna() & per_cm.isna()).sum():
        notice(table, f"{unitless} lengths have no LngtCode to give their unit, and are left out.")
    return {
        "year": whole(table, "year", 9999),
        "quarter": whole(table, "quarter", 4),
        "sex": sexes(table, "sex"),
        "age": measured(table, "agerings", zero=True),
        "plus_group": codes(table, "plusgr") == "+",
        "length": length / per_cm,
        "weight": _weights(table),
        "mature": _maturity(table, immature),
        "count": table["canoatlngt"],
    }


def _weights(table: pd.DataFrame) -> pd.Series:
    """A line of several fish has their mean weight, which would hide the scatter among them."""
    weights = measured(table, "indwgt")
    means = weights.notna() & (table["canoatlngt"] > 1)
    if means.any():
        notice(table, f"{means.sum()} weights are means of several fish, and are left out.")
    return weights.mask(means)


def _maturity(table: pd.DataFrame, immature: Collection[object] | None) -> pd.Series:
    stages = codes(table, "maturity")
    if immature is not None:
        mature = maturity(table, "maturity", immature)
        return mature.mask(stages.isin(["66", "f"]) & (mature == 1))
    if (stages == "ii").any():
        notice(
            table,
            "stage II is read as mature, though some national scales count it as immature. "
            "If this one does, list the stages, as in immature=[1, 'I', 'II'].",
        )
    others = sorted(set(stages) - {*_STAGES, "", "-9"})
    if others:
        notice(
            table,
            f"the maturity stages {', '.join(others):.60} are read as unknown. To use them, list "
            "all the stages that are not mature, as in immature=[1, 61, 'A'].",
        )
    return stages.map(_STAGES).astype(float)


def _is_header(row: Row) -> bool:
    if not _FIELD.search("".join(row.cells)):  # most rows, quickly
        return False
    fields = _fields(row)
    return bool(fields & {"recordtype", "recordheader", "lngtcode"}) or fields >= _NEW_LENGTH


def _fields(row: Row) -> set[str]:
    return {re.sub("[ _]", "", cell.lower()) for cell in row.cells}


def _ca_blocks(sheet: Sheet) -> Iterator[list[Row]]:
    """Each CA header with the rows below it."""
    starts = [position for position, row in enumerate(sheet.rows) if _is_header(row)]
    for start, end in zip(starts, [*starts[1:], None], strict=True):
        header, *rows = sheet.rows[start:end]
        names = _COLUMNS.names(header)
        # Under the newer names HL has NumberAtLength too, so that field does not tell them apart.
        is_ca = bool({"agerings", "maturity", "indwgt"} & set(names))
        is_ca |= bool({"canoatlngt", "noatalk"} & _fields(header))
        if "recordtype" in names:
            position = names.index("recordtype")
            for line, cells in rows:
                kind = "".join(cells[position : position + 1]).upper()
                if (kind == "CA") != is_ca:
                    raise InputError(
                        f"{sheet.source}, line {line}: a record of type '{kind:.20}' does not fit "
                        f"the header on line {header.line}. Put each type below its own header."
                    )
        if is_ca and rows:
            yield [header, *rows]
