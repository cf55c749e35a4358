import io
import sys

import pytest

from mse.cli import main


@pytest.mark.parametrize(("encoding", "shown"), [("cp1252", "é"), ("ascii", "e")])
def test_output_that_lacks_a_character_gets_a_stand_in(monkeypatch, encoding, shown):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), encoding, newline="\n"))
    with pytest.raises(SystemExit) as stop:
        main(["list", "Rfb"])
    print("é − σ ≤ 鱈", flush=True)
    assert not stop.value.code
    assert sys.stdout.buffer.getvalue().decode(encoding).endswith(f"{shown} - sigma <= \\u9c48\n")
