"""What has been read for a scenario, so that the same with other money needs no disk."""

from collections.abc import Callable
from typing import Any, TypeVar

T = TypeVar("T")


class Memo(dict[str, Any]):
    def once(self, read: Callable[[], T], *facts: object) -> T:
        """`facts` tell this reading from every other."""
        if (name := repr(facts)) not in self:
            self[name] = read()
        found: T = self[name]
        return found
