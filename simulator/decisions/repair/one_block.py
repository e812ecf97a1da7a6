"""The best schedule for one block, call-outs and budget included, by dynamic programming.

A year's loss depends only on what has been repaired by then. So of all ways to reach a state, only
those matter that no other beats in both NPV and money spent.
"""

from math import inf, prod
from typing import NamedTuple

import numpy as np

from simulator.decisions.repair.blocks import Block
from simulator.vectors import Floats, Ints

ROUNDING = 1e-6
"""Of sums of money."""


class _Ways(NamedTuple):
    state: Ints
    visited: Ints
    """1 if the crew has come in the present year."""
    value: Floats
    spent: Floats
    parent: Ints
    """Among the year before's."""

    def select(self, rows: Ints) -> "_Ways":
        return _Ways._make(column[rows] for column in self)


def best_schedule(
    block: Block, visit_cost: Floats, visit_spend: Floats, allowance: float
) -> list[Ints] | None:
    """Each group's state in each year; None if safety work alone costs more than the allowance."""
    shape, values = block.shape, block.values + block.barred
    start = np.zeros(1, np.int64)
    ways, history = _Ways(start, start, np.zeros(1), np.zeros(1), start), []
    for year, value in enumerate(values):
        ways = ways._replace(parent=np.arange(len(ways.state)))
        for axis, options in enumerate(block.options):
            stride = prod(shape[axis + 1 :])
            own = ways.state // stride % shape[axis]
            row, target = np.nonzero(np.isfinite(options.cost[year, own]))
            if len(row) == len(own):
                continue
            source, ways = own[row], ways.select(row)
            arrives = (target != source) & (ways.visited == 0)
            ways = _Ways(
                ways.state + (target - source) * stride,
                ways.visited + arrives,
                ways.value - options.cost[year, source, target] - arrives * visit_cost[year],
                ways.spent + options.spend[year, source, target] + arrives * visit_spend[year],
                ways.parent,
            )
            ways = _unbeaten(ways, allowance)
        ways = ways._replace(value=ways.value + value[ways.state], visited=0 * ways.visited)
        ways = _unbeaten(ways, allowance)
        if not len(ways.state):
            return None
        history.append(ways)
    chosen, states = int(ways.value.argmax()), []
    for ways in reversed(history):
        states.append(ways.state[chosen])
        chosen = int(ways.parent[chosen])
    return list(np.unravel_index(states[::-1], shape))


def _unbeaten(ways: _Ways, allowance: float) -> _Ways:
    ways = ways.select(np.flatnonzero((ways.spent <= allowance + ROUNDING) & (ways.value > -inf)))
    kind = 2 * ways.state + ways.visited
    order = np.lexsort((ways.spent, -ways.value, kind))
    # Down each kind's list, a way stays only if it is cheaper than all that are worth more.
    cheapness = 0 * kind
    if allowance < inf:
        cheapness = np.unique(-ways.spent.round(6), return_inverse=True)[1]
    score = (kind * (len(kind) + 1) + cheapness)[order]
    return ways.select(order[np.diff(np.maximum.accumulate(score), prepend=-1) > 0])
