import pytest

from misa.model.risk import chance_text, is_at_risk


@pytest.mark.parametrize(
    ("chance", "text"),
    [
        (0, "under 5%"),
        (0.02, "under 5%"),
        (0.04, "5%"),
        (0.63, "65%"),
        (0.799, "75%"),
        (0.8, "80%"),
        (0.96, "95%"),
        (0.98, "over 95%"),
        (1, "over 95%"),
    ],
)
def test_a_chance_is_told_in_steps_and_is_never_certain(chance, text):
    assert chance_text(chance) == text


def test_only_an_order_that_is_on_time_in_the_plan_is_at_risk():
    assert is_at_risk(0, 0.79)
    assert not is_at_risk(0, 0.8)
    assert not is_at_risk(1, 0.3)
