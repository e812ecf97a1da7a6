"""Works ahead on threads. That pays for the compiled solver, which does not hold Python's lock."""

import os
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

_MOST_THREADS = 4
"""One thread that makes the items and uses the outcomes cannot keep more busy."""


def worked_ahead(
    work: Callable[[Item], Outcome], items: Iterator[Item]
) -> Iterator[tuple[Item, Outcome]]:
    """Each item with its outcome, in order. Only a few are held at a time."""
    threads = min(os.cpu_count() or 1, _MOST_THREADS)
    waiting: deque[tuple[Item, Future[Outcome]]] = deque()
    with ThreadPoolExecutor(threads) as pool:
        for item in items:
            waiting.append((item, pool.submit(work, item)))
            if len(waiting) > threads:
                first, outcome = waiting.popleft()
                yield first, outcome.result()
        for item, outcome in waiting:
            yield item, outcome.result()
