"""A scenario that may have holes, so that one mistake does not hide the others."""

from dataclasses import dataclass
from functools import cached_property

from simulator.errors import Key
from simulator.scenario.schema.root import Scenario


@dataclass(frozen=True)
class PartlyRead:
    """What could be read of a scenario.

    A key in `unread` was wrong and has been reported. It holds its default or, if it has none, is
    absent from its block. Ask `sound` before relying on a value, so as not to report echoes.
    """

    scenario: Scenario
    unread: frozenset[Key] = frozenset()

    def sound(self, *key: str | int) -> bool:
        """Whether this key and all that is under it were read."""
        return key not in self._above_unread and self.present(*key)

    def present(self, *key: str | int) -> bool:
        """Whether this key was read, even if something under it was not."""
        return not any(key[:length] in self.unread for length in range(len(key) + 1))

    @cached_property
    def _above_unread(self) -> frozenset[Key]:
        return frozenset(key[:length] for key in self.unread for length in range(len(key)))

    @property
    def is_on_its_timeline(self) -> bool:
        """Whether the valuation was read, and falls within the plant's life."""
        is_read = all(map(self.sound, ("years", "current_year", "valuation_date")))
        return is_read and 1 <= self.scenario.timeline.first_year <= self.scenario.years

    @cached_property
    def wiring_known(self) -> bool:
        """Whether the number of modules and strings in every array was read."""
        counts = ("modules_per_string", "strings_per_mppt", "mppts_per_inverter", "inverters")
        return self.present("arrays") and all(
            self.sound("arrays", index, name)
            for index in range(len(self.scenario.arrays))
            for name in counts
        )
