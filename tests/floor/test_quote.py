import pytest

from misa.model.instance import Instance
from tests.support.floors import chains, create, one_machine
from tests.support.plants import random_instance


def test_a_promise_uses_the_slack_of_accepted_orders_and_no_more(tmp_path):
    # B may follow the new order, but A may not. Meeting 13 puts A back by 3.
    plant = create(tmp_path, one_machine(("A", 10, 16, [5]), ("B", 10, 40, [5])))
    data = (tmp_path / "plant.db").read_bytes()
    quote = plant.quote(one_machine(("N", 10, 14, [4])))
    assert [offer[:4] for offer in quote.offers] == [("N", 14, 19, 14)]
    assert (quote.delays, quote.cost) == ((("A", 16, 19, 3),), 3)
    assert (tmp_path / "plant.db").read_bytes() == data


def test_an_order_that_is_late_already_gets_no_later(tmp_path):
    plant = create(tmp_path, one_machine(("A", 10, 12, [5])))
    quote = plant.quote(one_machine(("N", 10, 99, [1])))
    assert (quote.offers[0].promise, quote.delays, quote.cost) == (16, (), 0)


def test_a_date_that_no_plan_meets_is_not_offered(tmp_path):
    plant = create(tmp_path, one_machine(("A", 0, 99, [5])))
    offer = plant.quote(one_machine(("N", 0, 2, [4])), at=1).offers[0]
    assert (offer.promise, offer.rushed) == (9, 9)


def test_an_order_for_a_machine_that_is_down_gets_no_date(tmp_path):
    plant = create(tmp_path, chains(("A", 0, 99, [{0: 5}])))
    plant.down("M1")
    offer = plant.quote(chains(("N", 0, 50, [{1: 4}]))).offers[0]
    assert (offer.promise, offer.blocked) == (None, '"N1" waits for "M1" to be back')


@pytest.mark.parametrize("seed", range(15))
def test_a_promise_is_never_before_the_rushed_finish(tmp_path, seed):
    instance = random_instance(seed, 40, pins=False)
    *accepted, new = instance.orders
    quote = create(tmp_path, Instance(instance.plant, tuple(accepted))).quote(
        Instance(instance.plant, (new,)), at=3
    )
    offer = quote.offers[0]
    assert max(3, new.arrival) <= offer.rushed <= offer.promise
    assert bool(quote.delays) == (offer.rushed < offer.promise)
