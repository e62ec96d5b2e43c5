import sys

import pytest

from misa import InputError, read
from misa.io import decoding
from misa.io.decoding import decode, decoded, read_text
from misa.io.limits import MAX_FILE_BYTES
from tests.support.tables import save_folder

NAMES = {
    "cp1252": ["Fräse", "Gehäuse", "Prüfstand Süd", "Schweißen"],
    "cp1250": ["Piła", "Wałek", "Gięcie", "Łożysko"],
    "cp1251": ["Пила", "Корпус", "Станок №5", "Втулка"],
    "gbk": ["车床", "变压器", "一车间", "齿轮"],
    "shift-jis": ["旋盤", "シャフト", "フライス", "歯車"],
    "big5": ["車床", "變壓器", "一車間", "齒輪"],
    "euc-kr": ["선반", "기어", "조립", "주축"],
}


def table(names):
    return "order,machine,item,time\r\nA,{},{},1\r\nB,{},{},2\r\n".format(*names)


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_unicode_is_read_with_or_without_a_mark(encoding):
    for text in ("a,b\r\n1,2", "机器,车间\n车床一,一车间\n"):
        assert decode(text.encode(encoding), "f") == text


@pytest.mark.parametrize("encoding", [None, "cp1250", "gbk", "shift-jis"])
@pytest.mark.parametrize(
    "text", ["é", "Fräse,车床", "A+ZeVnLIqe-", "~{<:Ky~}", "1,2\n" * 10**6 + "ä"], ids=len
)
def test_utf8_is_never_taken_for_a_code_page(text, encoding):
    assert decoded(text.encode(), "f", encoding) == (text, "utf-8", ())


def test_ascii_is_read_without_loading_the_detector(monkeypatch):
    monkeypatch.setitem(sys.modules, "chardet", None)
    assert decode(b"2 2\r\n1 1 5\x1a", "f") == "2 2\r\n1 1 5"


@pytest.mark.parametrize("encoding", NAMES)
def test_a_code_page_is_guessed_with_a_note_that_shows_a_name(encoding):
    text, codec, (note,) = decoded(table(NAMES[encoding]).encode(encoding) + b"\x1a", "f")
    assert text == table(NAMES[encoding])
    assert (note.code, note.location) == ("guessed-encoding", "f")
    assert f'read as {codec}, which gives "{NAMES[encoding][0]}"' in note.message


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


@pytest.mark.parametrize(
    ("name", "stated", "saved"),
    [
        ("Pręt", "cp1250", "cp1250"),
        ("Prêt", "cp1252", "cp1252"),
        ("Café", "cp1252", "cp1252"),  # The last byte could begin a character of UTF-8.
        ("Fräse", "cp850", "cp850"),
        ("①旋盤", "shift-jis", "cp932"),
        ("ПИЛА", "cp1251", "utf-16"),
    ],
)
def test_a_stated_encoding_leaves_no_doubt(name, stated, saved):
    assert decoded(f"item\n{name}".encode(saved), "f", stated) == (f"item\n{name}", saved, ())


@pytest.mark.parametrize(
    ("encoding", "cause"),
    [("utf-8", 'f, line 2: .* not in the encoding utf-8.*"encoding"'), ("hex", "is no encoding")],
)
def test_a_stated_encoding_that_does_not_fit_is_refused(encoding, cause):
    with pytest.raises(InputError, match=cause):
        decoded("item\nFräse".encode("cp1252"), "f", encoding)


def folder(path, item, machines, encoding):
    routings = [["item", "step", "machine", "time"], *([item, "10", one, "1"] for one in machines)]
    tables = {"machines": "\n".join(["machine", *machines]), "orders": f"item\n{item}"}
    return save_folder(path, tables | {"routings": routings}, encoding)


@pytest.mark.parametrize("orders_in", [None, "utf-8", "utf-16"])
@pytest.mark.parametrize("encoding", NAMES)
def test_the_files_of_a_folder_get_one_code_page(tmp_path, caplog, encoding, orders_in):
    item, *machines = NAMES[encoding]
    path = folder(tmp_path / "plant", item, machines, encoding)
    (path / "orders.csv").write_bytes(f"item\n{item}".encode(orders_in or encoding))
    instance = read(path)
    assert [one.name for one in (*instance.orders, *instance.plant.machines)] == NAMES[encoding]
    assert caplog.text.count("the text is read as") == 1


@pytest.mark.parametrize(("item", "encoding"), [("Pręt", "cp1250"), ("Prêt", "cp1252")])
def test_the_map_settles_bytes_with_two_readings(tmp_path, caplog, item, encoding):
    path = folder(tmp_path / "plant", item, ["Saw"], encoding)
    assert read(path, map={"settings": {"encoding": encoding}}).orders[0].name == item
    assert not caplog.text


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "utf-16"])
@pytest.mark.parametrize("control", "\0\x01\x1b")
def test_a_control_character_in_a_cell_leaves_a_file_text(encoding, control):
    text = f"order,machine,time,note\nA,Fräse,1,x{control}y\nB,Säge,1,\n"
    assert decoded(text.encode(encoding), "steps.csv").text == text.replace("\0", "")
