from pathlib import Path

import pytest

from mse.errors import InputError
from mse.io.assessments.lowestoft.names import kind_of


@pytest.mark.parametrize(
    ("name", "title", "code", "kind"),
    [
        ("sw.dat", "", 2, "stock_weight"),
        ("a.dat", "", 5, "m"),
        ("a.dat", "Fishing mortality", 12, "f"),
        ("a.dat", "Stock numbers", 12, "numbers"),
        ("a.dat", "Proportion of natural mortality before spawning", 2, "m_before_spawning"),
        ("a.dat", "Discards in numbers; raised by landings weight", 22, "discard_numbers"),
        ("a.dat", "Fishing mortality on the oldest age", 9, "starting_f"),
        ("mprop.txt", "Proportion of F before spawning", 8, "m_before_spawning"),
        ("a.dat", "", 77, None),
        ("dw.dat", "Mean weight in stock", 4, "discard_weight"),
        ("her-DISNUM.txt", "Maturity", 6, "discard_numbers"),
        ("-N.txt", "", 3, "numbers"),
        ("catch-n.txt", "Catch numbers", 25, "catch_numbers"),
    ],
)
def test_name_title_and_code_are_weighed(name, title, code, kind):
    assert kind_of(Path(name), title, code) == kind


def test_a_code_with_two_meanings_is_not_guessed():
    with pytest.raises(InputError, match=r"f\.dat or n\.dat"):
        kind_of(Path("a.dat"), "", 12)
