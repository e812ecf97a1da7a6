"""The work order as pins on a map."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from simulator.decisions.repair.study import RepairStudy
from simulator.report.document import Pin
from simulator.report.formatting import format_number
from simulator.report.sections.repair_tables import runs

_PLACE = {"array": "array", "inverter": "inverter", "mppt": "input", "string": "string"}


def work_order_pins(study: RepairStudy) -> list[Pin]:
    """A pin for each finding that a job repairs. A job without coordinates is listed all the
    same."""
    currency = study.inputs.scenario.finance.currency
    return [
        pin
        for case in study.cases.values()
        if case.anomalies["latitude_deg"].notna().any()
        for job in case.work_order.dropna(subset="fix_year").reset_index().to_dict("records")
        for pin in _pins(case.name, job, currency)
    ]


def _pins(case: str, job: dict[Any, Any], currency: str) -> Iterator[Pin]:
    action, is_unsafe = job["action"].replace("_", " "), not pd.isna(job["safety"])
    place = [f"{word} {job[key]}" for key, word in _PLACE.items() if not pd.isna(job[key])]
    if job["positions"]:
        place.append(f"module {runs(job['positions'])}")
    elif job["part"] != "inverter":
        place.append(f"all of {job['part']} {job['part_number']}")
    other = job["move_to"] or {}
    facts = {
        "Work": action,
        "Year": str(job["fix_year"]),
        "Safety": job["safety"] if is_unsafe else "",
        "Defect": job["title"],
        "Wiring": "not known" if job["position_assumed"] else ", ".join(place),
        "Swap with": ", ".join(f"{_PLACE.get(key, key)} {n}" for key, n in other.items()),
        "NPV the job gains": f"{format_number(job['npv_gain'], 'money')} {currency}",
    }
    listed = {"id": ", ".join(job["anomaly_ids"]), "location": "; ".join(job["locations"])}
    for point in job["points"] or [listed]:
        own = facts | {"Anomaly ID": point["id"], "Location": point["location"]}
        yield Pin(
            folder=f"{case}: year {job['fix_year']}",
            name=f"{job['rank']}. {action}",
            facts={key: text for key, text in own.items() if text},
            latitude_deg=point.get("latitude_deg"),
            longitude_deg=point.get("longitude_deg"),
            is_urgent=is_unsafe,
        )
