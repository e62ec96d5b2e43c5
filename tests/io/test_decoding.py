import pytest

from misa import InputError
from misa.io import decoding
from misa.io.decoding import decode, read_text
from misa.io.json_text import parse_json
from misa.io.limits import MAX_FILE_BYTES, MAX_JSON_DEPTH

WESTERN = ["Fräse", "Größe", "PRODUÇÃO", "Prüfstand Süd", "Ø 20 à 5 €", "Maß", "Öl", "Tür “A”"]
CHINESE = ["车床", "A线", "铣床", "一车间,装配", "M1号机", "变压器A型", "焊", "鑫源"]


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_unicode_is_read_with_or_without_a_mark(encoding):
    for text in ("a,b\r\n1,2", "机器,车间\n车床一,一车间\n"):
        assert decode(text.encode(encoding), "f") == text


@pytest.mark.parametrize(
    ("name", "encoding"),
    [*((name, "cp1252") for name in WESTERN), *((name, "gbk") for name in CHINESE)],
)
def test_one_name_is_enough_to_tell_a_code_page(name, encoding):
    text = f"machine,shop\n{name},1\n"
    assert decode(text.encode(encoding), "f") == text


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "no such file"),
        (b"", "empty"),
        (b"\xef\xbb\xbf \n", "empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\0", "binary"),
        ("a\nb".encode("utf-16")[:-1], "line 2: the text is cut off"),
    ],
)
def test_what_is_no_text_is_refused(tmp_path, content, cause):
    if content is not None:
        (tmp_path / "f").write_bytes(content)
    with pytest.raises(InputError, match=cause):
        read_text(tmp_path / "f")


def test_a_file_past_the_limit_is_refused(tmp_path):
    with (tmp_path / "f").open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="limit of 256 MB"):
        decoding.read_bytes(tmp_path / "f")


def test_brackets_in_strings_are_no_nesting():
    assert parse_json('["\\"' + "[" * 500 + '"]', "f") == ['"' + "[" * 500]
    assert parse_json("[" * MAX_JSON_DEPTH + "]" * MAX_JSON_DEPTH, "f")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[" * 100_000, "nested deeper"),
        ('{\n "a": 1 "b"}', "line 2, column 9"),
        ('{"a": [1,', "ends too early"),
        ('{"a": 1, "a": 2}', '"a" is given twice'),
        ("[NaN]", "NaN is not"),
        ('["\\ud800"]', "half a character"),
        ("9" * 5000, "too many digits"),
    ],
    ids=lambda value: value[:12],
)
def test_bad_json_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_json(text, "f")
