import itertools
import threading
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest

from ecostab.base import threads
from ecostab.base.threads import map_in_threads, with_pauses


def test_results_come_in_order_and_only_a_few_items_are_taken_ahead():
    items = iter(range(1000))
    squares = map_in_threads(lambda x: x * x, items, 3)
    assert [next(squares) for _ in range(30)] == [x * x for x in range(30)]
    assert next(items) < 60


def test_an_error_is_raised_without_waiting_for_a_busy_thread():
    never = threading.Event()
    with pytest.raises(ZeroDivisionError):
        list(map_in_threads(lambda x: never.wait() if x else 1 / x, [1, 0], 2))
    never.set()


def test_only_a_background_thread_pauses_between_items(monkeypatch):
    pauses = []
    clock = SimpleNamespace(monotonic=itertools.count().__next__, sleep=pauses.append)
    monkeypatch.setattr(threads, "time", clock)
    assert list(with_pauses("abc")) == ["a", "b", "c"]
    assert not pauses
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(list, with_pauses("abc")).result() == ["a", "b", "c"]
    assert len(pauses) == 3
