import pytest

from mse.errors import InputError, Notice
from mse.io.files import text
from mse.io.files.text import read_text

WORDS = "name = 'Rødspætte'\nyears = 30\n"


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_encodings_and_line_ends(tmp_path, encoding, newline):
    (tmp_path / "a").write_bytes((WORDS + "\x1a").replace("\n", newline).encode(encoding))
    assert read_text(tmp_path / "a") == WORDS


def test_a_windows_code_page_is_read_with_a_notice(tmp_path):
    (tmp_path / "a").write_bytes(WORDS.encode("cp1252"))
    with pytest.warns(Notice, match="Windows-1252"):
        assert read_text(tmp_path / "a") == WORDS


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"a\n\x89PNG\x00\x01\x02", "line 2: this is binary"),
        (b"1\n\x1a\n2\n", "line 2: this is binary"),
        (WORDS.encode("utf-16")[:-1], "cut short"),
        (WORDS.encode() + b"\xe9", "line 3: the text is damaged"),
        (b"1" * 101, "over the limit"),
    ],
)
def test_what_is_not_text_is_refused(tmp_path, monkeypatch, data, message):
    monkeypatch.setattr(text, "MAX_BYTES", 100)
    (tmp_path / "a").write_bytes(data)
    with pytest.raises(InputError, match=message):
        read_text(tmp_path / "a")


def test_a_wrong_path_is_explained(tmp_path):
    (tmp_path / "cod.toml").touch()
    with pytest.raises(InputError, match=r"Did you mean 'cod\.toml'"):
        read_text(tmp_path / "cod.tml")
    with pytest.raises(InputError, match="is a folder"):
        read_text(tmp_path)
    with pytest.raises(InputError, match="Expected the path"):
        read_text(3)
