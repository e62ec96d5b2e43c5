import json
from importlib.resources import files

import jsonschema
import pytest

import misa
from misa.io.formats.json_instance import decode, encode
from misa.model.carried import Carried
from tests.support.carrying import carrying


def test_texts_come_back_equal_and_fit_the_schema():
    data = encode(carrying())
    assert decode(data, "x") == carrying()
    assert json.loads(data)["version"] == 2
    schema = json.loads((files("misa.io") / "instance.schema.json").read_bytes())
    jsonschema.Draft202012Validator(schema).validate(json.loads(data))
    assert b"carried" not in encode(carrying(()))


def test_an_entry_may_leave_titles_out_and_share_one_with_its_product():
    document = json.loads(encode(carrying(())))
    document["products"][1]["carried"] = {"Text": "rush"}
    document["operations"][0]["carried"] = {"Text": "saw"}
    assert decode(json.dumps(document), "x").carried == (
        Carried("order Text", "product", ("", "rush")),
        Carried("step Text", "operation", ("saw", "", "")),
    )


@pytest.mark.parametrize(("text", "cause"), [(7, "Expected `str`"), ("\0", "unprintable")])
def test_a_value_that_is_no_text_is_refused_with_its_line(text, cause):
    document = json.loads(encode(carrying(())))
    document["products"][1]["carried"] = {"PO": text}
    with pytest.raises(misa.InputError, match=rf"x, line \d\d+: .*{cause}"):
        decode(json.dumps(document, indent=1), "x")


def test_a_text_format_does_not_lose_them_in_silence(tmp_path):
    with pytest.raises(misa.InputError, match=r"would lose.*carried columns"):
        misa.write(carrying(), tmp_path / "plant.txt")
