import pytest

from groundwork.errors import InputError
from groundwork.text import decode, read_text

TEXT = "name,kw\nCafé €,5\n"


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends_agree(encoding, line_end, caplog):
    assert decode(TEXT.replace("\n", line_end).encode(encoding), "file") == TEXT
    assert not caplog.text


def test_a_stray_byte_leaves_the_rest_as_utf8():
    assert decode("Zoë, ".encode() + "Chloé".encode("cp1252"), "file") == "Zoë, Chloé"


def test_another_code_page_is_warned_of(caplog):
    decode("name\nжилищ\n".encode("cp1251"), "file")
    assert "save it as UTF-8" in caplog.text


@pytest.mark.parametrize(
    ("data", "message"), [(b"\x89PNG\r\n\x1a\n\0\0\0\r", "not a text"), (b"\xff\xfea", "damaged")]
)
def test_what_is_not_text_is_refused(data, message):
    with pytest.raises(InputError, match=message):
        decode(data, "file")


def test_a_file_past_the_limit_or_missing_is_refused(tmp_path):
    path = tmp_path / "large.csv"
    with pytest.raises(InputError, match="cannot be read"):
        read_text(path)
    with path.open("wb") as file:
        file.truncate(256 * 2**20 + 1)
    with pytest.raises(InputError, match="limit of 256 MiB"):
        read_text(path)
