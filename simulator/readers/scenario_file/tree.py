"""A YAML document as text values that remember where they were written."""

from dataclasses import dataclass, replace

from simulator.errors import Key, Problem
from simulator.scenario.notation.value_forms import Form


@dataclass(frozen=True)
class Node:
    """A value. Scalars stay text, because only the schema knows what `no` or `1.10` means."""

    value: "str | list[Node] | dict[str, Node] | None"
    """None is an explicit `null`. A key with nothing after it holds an empty, unquoted text."""
    file: str
    line: int | None
    """For a mapping's entry, the line of its key. None if it came from Python."""
    quoted: bool = False
    form: Form | None = None
    """The form of the schema that the value takes, once that has been chosen."""

    @property
    def is_blank(self) -> bool:
        return self.value == "" and not self.quoted

    @property
    def entries(self) -> "dict[str, Node]":
        return self.value if isinstance(self.value, dict) else {}

    @property
    def items(self) -> "list[Node]":
        return self.value if isinstance(self.value, list) else []

    @property
    def text(self) -> str:
        return self.value if isinstance(self.value, str) else ""

    def problem(self, message: str, remedy: str, key: Key = ()) -> Problem:
        return Problem(message, remedy, self.file, self.line, key)

    def nearest(self, key: Key) -> "Node":
        """The value at `key` or, where that was not written, the closest one above it."""
        node = self
        for part in key:
            if isinstance(part, int) and 0 <= part < len(node.items):
                node = node.items[part]
            elif str(part) in node.entries:
                node = node.entries[str(part)]
            else:
                break
        return node

    def locate(self, problem: Problem) -> Problem:
        """Add the file and line of the problem's key, unless it already names a file."""
        if problem.file:
            return problem
        node = self.nearest(problem.key)
        return replace(problem, file=node.file, line=None if node is self else node.line)
