import pytest

from misa import InputError
from misa.batch.journal import Journal

VERSION_1 = '{"version": 1, "key": "a", "run": {"objective": 7}}\n'


def test_a_torn_line_loses_only_its_own_run(tmp_path):
    path = tmp_path / "journal.jsonl"
    path.write_text(VERSION_1 + '[]\n{"version": 1, "key": "b", "ru')
    Journal(path).add("c", {"objective": 8})
    assert Journal(path).records == {"a": {"objective": 7}, "c": {"objective": 8}}


def test_a_newer_version_is_refused(tmp_path):
    path = tmp_path / "journal.jsonl"
    path.write_text('{"version": 2}\n')
    with pytest.raises(InputError, match="has version 2"):
        Journal(path)
