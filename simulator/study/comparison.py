"""Several scenarios side by side."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from simulator.study.result import INDICATORS, Study

_OF_AN_ASSET = ("asset_value", "llcr", "covenant_headroom_pct")


@dataclass(frozen=True)
class Comparison:
    """Scenarios by a label that is unique: their name, with the file's where names repeat."""

    studies: dict[str, Study]
    differences: pd.DataFrame
    """Index `key` (as `finance.capex`), a column for each label: the inputs that differ, None
    where a scenario has no such key."""
    rankings: dict[str, pd.DataFrame]
    """For each currency, every case of its scenarios, best NPV first: rank, scenario, case,
    npv_loss, lifetime_loss_pct, INDICATORS, covenant_breach_year and _OF_AN_ASSET."""


def compare_studies(studies: Sequence[Study]) -> Comparison:
    labelled = dict(zip(_labels(studies), studies, strict=True))
    currencies = dict.fromkeys(study.currency for study in studies)
    rankings = {
        currency: _ranking({k: s for k, s in labelled.items() if s.currency == currency})
        for currency in currencies
    }
    return Comparison(labelled, _differences(labelled), rankings)


def _labels(studies: Sequence[Study]) -> list[str]:
    names = Counter(study.name for study in studies)
    labels: list[str] = []
    for study in studies:
        label = study.name if names[study.name] == 1 else f"{study.name} ({study.inputs.path.stem})"
        while label in labels:
            label += "'"
        labels.append(label)
    return labels


def _ranking(studies: dict[str, Study]) -> pd.DataFrame:
    table = pd.DataFrame(
        {
            "scenario": label,
            "case": case.name,
            "npv_loss": case.npv_loss,
            "lifetime_loss_pct": case.lifetime_loss_pct,
            **{key: getattr(case.appraisal, key) for key in INDICATORS},
            "covenant_breach_year": case.appraisal.covenant_breach_year,
            **{key: getattr(case.appraisal, key) for key in _OF_AN_ASSET},
        }
        for label, study in studies.items()
        for case in study.cases.values()
    ).astype(dict.fromkeys([*INDICATORS, *_OF_AN_ASSET], float) | {"covenant_breach_year": "Int64"})
    table = table.sort_values("npv", ascending=False, kind="stable", ignore_index=True)
    table.insert(0, "rank", table.index + 1)
    return table


def _differences(studies: dict[str, Study]) -> pd.DataFrame:
    inputs = {
        label: dict(
            _leaves(
                study.inputs.scenario.model_dump(mode="json", exclude={"name", "description"})
                | {"model": study.model}
            )
        )
        for label, study in studies.items()
    }
    keys = dict.fromkeys(key for leaves in inputs.values() for key in leaves)
    rows = {key: [leaves.get(key) for leaves in inputs.values()] for key in keys}
    differing = {key: row for key, row in rows.items() if any(value != row[0] for value in row)}
    return pd.DataFrame(
        list(differing.values()),
        index=pd.Index(list(differing), name="key"),
        columns=list(inputs),
        dtype=object,
    )


def _leaves(value: Any, key: str = "") -> Iterator[tuple[str, Any]]:
    if isinstance(value, dict):
        for name, item in value.items():
            yield from _leaves(item, f"{key}.{name}" if key else str(name))
    elif isinstance(value, list) and any(isinstance(item, dict) for item in value):
        for index, item in enumerate(value):
            yield from _leaves(item, f"{key}[{index}]")
    elif isinstance(value, list):
        yield key, ", ".join(map(str, value)) or None
    else:
        yield key, value
