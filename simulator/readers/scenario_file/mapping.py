"""A Python mapping as the tree that the same scenario would give as a file."""

from collections.abc import Mapping
from datetime import date
from numbers import Integral, Real
from os import PathLike

import numpy as np

from simulator.errors import InputError, Key, Problem
from simulator.readers.scenario_file.tree import Node
from simulator.scenario.schema.limits import MAX_NESTING


def node_of(value: object, file: str, key: Key = ()) -> Node:
    """`file` names it in messages, and paths count from that name's folder."""
    if len(key) > MAX_NESTING:
        message = f"Values are nested more than {MAX_NESTING} deep."
        raise InputError(Problem(message, "Check that no value holds itself.", file, key=key[:3]))
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        entries = {str(k).strip(): node_of(v, file, (*key, str(k))) for k, v in value.items()}
        if len(entries) < len(value):
            raise InputError(
                Problem("A key is given twice.", "Keep one of the two.", file, key=key)
            )
        return Node(entries, file, None)
    if isinstance(value, list | tuple | range):
        return Node([node_of(item, file, (*key, n)) for n, item in enumerate(value)], file, None)
    if value is None or isinstance(value, Integral | str | PathLike | date):
        return Node(None if value is None else str(value), file, None, quoted=value == "")
    if isinstance(value, Real):
        # A reader asks whether 1.234 has decimals or thousands; a Python number is plain.
        text = repr(float(value))
        return Node(text + "0" * (text[-4:-3] == "." and "e" not in text), file, None)
    remedy = "Give a number, text, a path, a date, a list or a mapping."
    raise InputError(
        Problem(f"A value of type {type(value).__name__} does not fit here.", remedy, file, key=key)
    )
