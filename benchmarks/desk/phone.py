"""A typed quote, for the item with the most steps, in a plant that was made from tables."""

import time
from collections.abc import Iterator

import misa
from benchmarks.books.verdict import Verdict
from benchmarks.desk._served import ServedDesk
from benchmarks.server.plants import THREADS, _book
from benchmarks.server.serving import serving

TARGET_SECONDS = 2


def measure(plant: ServedDesk) -> Iterator[Verdict]:
    for operators in (False, True):
        tables, path = (plant.folder / f"phone-{operators}{suffix}" for suffix in ("", ".db"))
        misa.write(_book(plant.operations, 0, operators), tables)
        book = misa.read(tables)
        misa.Plant.create(path, book, at=0, threads=THREADS)
        item = max(book.orders, key=lambda order: len(order.operations)).final_part
        with serving(path) as server, server.client() as client:
            known = client.ask("items")["items"]
            item = next((one for one in known if item in one), known[0])
            began = time.perf_counter()
            client.ask("items/quote", {"item": item, "quantity": 2, "due": 1})
            seconds = time.perf_counter() - began
        name = "A typed quote" + ", with operators" * operators
        yield Verdict(name, f"{TARGET_SECONDS} s", f"{seconds:.2f} s", seconds <= TARGET_SECONDS)
