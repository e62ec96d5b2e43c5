"""The questions that an export gets, and its reading once they are answered."""

import pytest

from misa import InputError, read
from misa.io.export.questions import with_lines


def questions(path, map=None):
    with pytest.raises(InputError) as refusal:
        read(path, map=map)
    return [issue for issue in refusal.value.issues if issue.is_question]


def answered(path, purpose, map=None):
    """The instance, after the one answer whose purpose has these words. Nothing more is asked."""
    asked = questions(path, map)
    (chosen,) = [one for issue in asked for one in issue.answers if purpose in one.purpose]
    return read(path, map=with_lines(map or {}, chosen.lines))
