"""A table of prices by year stands for its `year: price` pairs, and is checked as they are."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from simulator.errors import InputError, Problem
from simulator.readers.scenario_file.memo import Memo
from simulator.readers.scenario_file.yearly_prices import has_yearly_prices, read_yearly_prices
from simulator.readers.table.columns.units import CURRENCIES
from simulator.scenario.checks.partly_read import PartlyRead
from simulator.scenario.checks.problem_keys import under
from simulator.scenario.schema.files import TableFile
from simulator.scenario.schema.finance import Finance


@dataclass
class PriceTables:
    memo: Memo
    problems: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)

    def written_out(self, draft: PartlyRead) -> PartlyRead:
        """Tables of hours stay files: they need the weather's clock."""
        scenario, unread, pairs = draft.scenario, set(draft.unread), {}
        for name in ("price_per_kwh", "export_price_per_kwh"):
            key, table = ("finance", name), getattr(scenario.finance, name)
            if not (isinstance(table, TableFile) and draft.sound(*key)):
                continue
            if not self.memo.once(partial(has_yearly_prices, Path(table.file), table), table):
                continue
            try:
                read = partial(read_yearly_prices, Path(table.file), table, scenario.timeline)
                prices = self.memo.once(read, "yearly", table)
            except InputError as error:
                self.problems += under(key, error.problems)
                unread.add(key)
                continue
            pairs[name] = prices.from_year
            doubts = _warnings(scenario.finance, name, prices.currency)
            self.warnings += under(key, [*prices.warnings, *doubts])
        if pairs:
            finance = scenario.finance.model_copy(update=pairs)
            scenario = scenario.model_copy(update={"finance": finance})
        return PartlyRead(scenario, frozenset(unread))


def _warnings(finance: Finance, name: str, currency: str | None) -> Iterator[Problem]:
    own = "USD" if finance.currency == "$" else CURRENCIES.get(finance.currency.lower())
    if currency and currency not in (finance.currency, own):
        yield Problem(
            f"These prices are in {currency}, and are not converted to {finance.currency}.",
            f"Set `currency: {currency}` with costs to match, or convert the file.",
        )
    rise = name.replace("per_kwh", "escalation_pct")
    is_unsaid = getattr(finance, rise) is None and finance.price_escalation_pct is None
    if is_unsaid and finance.inflation_pct:
        yield Problem(
            "These prices are taken to be in real terms, and rise with inflation.",
            f"Give `{rise}`: 0 if they are in nominal terms.",
        )
