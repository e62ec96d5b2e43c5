import pytest

from misa import InputError
from misa.io.json_text import parse_json
from misa.io.limits import MAX_JSON_DEPTH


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
