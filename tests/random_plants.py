"""Small scenarios drawn at random, in which the features meet."""

import random
from copy import deepcopy
from datetime import date, timedelta

import simulator
from tests.plants import CS6P

MODULE_FAULTS = [
    {"type": "delamination", "loss_pct": 20},
    {"type": "pid", "rate_pct_per_year": 3},
    {"type": "hot_spot", "rate_pct_per_year": 2},
    {"type": "diode_short"},
    {"type": "module_offline"},
    {"type": "glass_breakage"},
    {"type": "corrosion", "loss_pct": 12},
]
LABELS = {"Cell": (8, 15, 30), "Diode": (5,), "Offline-Module": (4,)}


def random_scenario(seed, folder):
    """A mapping with the case `found`, and often an option `treated`."""
    draw = random.Random(seed)

    def maybe(chance, **keys):
        return keys if draw.random() < chance else {}

    years = draw.randint(6, 12)
    now = draw.choice([1, 1, 2, 4])
    array = {"module": CS6P, "modules_per_string": 8, "strings_per_mppt": 2, "inverters": 3}
    finance = {"capex": 12000, "price_per_kwh": draw.choice([0.06, 0.15, 0.4])}
    policy = {"deductible": draw.choice([0, 200]), "lost_revenue": draw.random() < 0.5}
    finance |= maybe(0.5, insurance=policy | maybe(0.3, limit=500))
    loan = draw.choice([{"share_pct": 50}, {"sculpted_dscr": 1.3}])
    finance |= maybe(0.5, debt=loan | {"rate_pct": 5, "term_years": 6, "covenant_dscr": 1.15})
    finance |= maybe(0.3, tax={"rate_pct": 25, "depreciation_years": 8})
    repair = {"module_cost": draw.choice([20, 70, 150]), "transport_cost": 5, "inverter_cost": 150}
    repair |= maybe(0.4, call_out_cost=60) | maybe(0.3, shutdown_hours=20)
    repair |= maybe(0.4, diode_cost=8) | maybe(0.3, warranty_until_year=5) | maybe(0.1, budget=300)
    remedy = draw.choice(["module", "module_and_labour", "refund"])
    found = {"defects": _defects(draw, years)} | maybe(0.35, events=[_storm(draw, years)])
    if draw.random() < 0.3:
        found["inspection"] = {"file": _survey(draw, folder / f"survey_{seed}.csv"), "year": now}
    measures = _measures(draw, found, array, years)
    cases = {"found": found} | maybe(0.6, treated={"like": "found", "measures": measures})
    return {
        "weather": "sample:greensboro",
        "catalogue": "field",
        "model": draw.choice(["additive", "additive", "circuit"]),
        "years": years,
        "current_year": now,
        "arrays": [array],
        "finance": finance,
        "repair": repair | {"inspect_every_years": []},
        "risk": {"vary": []},
        "cases": cases,
    } | maybe(0.4, warranty={"remedy": remedy, "recovered_pct": 80})


def _defects(draw, years):
    defects = [dict(fault) for fault in draw.sample(MODULE_FAULTS, draw.randint(1, 3))]
    for defect in defects:
        defect["onset_year"] = draw.randint(1, years - 1)
        if draw.random() < 0.25:
            defect |= {"arrival": draw.choice([2, 5])}
            defect |= {"repaired_after_days": 40} if draw.random() < 0.4 else {}
        else:
            defect |= {"modules": draw.randint(1, 6)}
            defect |= {"placement": draw.choice(["spread", "clustered", "random"])}
    if "modules" in (first := defects[0]) and draw.random() < 0.3:
        beside = {"type": "discolouration", "loss_pct": 10, "same_modules_as": first["type"]}
        defects.append(beside | {key: first[key] for key in ("modules", "onset_year")})
    if draw.random() < 0.3:
        lasting = {"inverters": 1, "onset_year": draw.randint(1, years)}
        routine = {"arrival": 15, "repaired_after_days": 10}
        defects.append({"type": "inverter_offline"} | draw.choice([lasting, routine]))
    return defects


def _storm(draw, years):
    glass = {"type": "glass_breakage", "name": "hail", "modules": draw.randint(2, 8)}
    glass |= {"repaired_after_days": draw.choice([60, 400])} if draw.random() < 0.5 else {}
    return {"year": draw.randint(1, years), "defects": [glass]}


def _survey(draw, path):
    rows = ["label,string,module,delta_t"]
    for place in draw.sample(range(48), draw.randint(1, 4)):
        label = draw.choice(list(LABELS))
        rows.append(f"{label},{place // 8 + 1},{place % 8 + 1},{draw.choice(LABELS[label])}")
    path.write_text("\n".join(rows), encoding="utf-8")
    return str(path)


def _measures(draw, case, array, years):
    lasting = [defect for defect in case["defects"] if "repaired_after_days" not in defect]
    measures = []
    for defect in draw.sample(lasting, min(len(lasting), draw.randint(1, 2))):
        ways = [{"replace": True}, {"replace": True}, {"isolate": "string"}]
        ways += [{"recover_pct": 70, "cost": 50}] * (defect["type"] == "pid")
        year = draw.randint(defect.get("onset_year", 1), years)
        measures.append({"year": year, "defect": defect["type"]} | draw.choice(ways))
    if not measures or draw.random() < 0.25:
        new = [{"module": array["module"]}]
        measures.append({"year": draw.randint(2, years), "cost": 3000, "arrays": new})
    return measures


def on_real_dates(scenario, seed):
    """The same plant on the calendar, valued on any day, with some of what an operating one has."""
    draw = random.Random(f"dates {seed}")

    def maybe(chance, **keys):
        return keys if draw.random() < chance else {}

    first = draw.choice([date(2016, 2, 29), date(2017, 1, 1), date(2018, 6, 15)])

    def day_in(year):
        return date(first.year + year - 1, first.month, 1) + timedelta(
            first.day + draw.randint(0, 360)
        )

    scenario = deepcopy(scenario)
    years, finance, cases = scenario["years"], scenario["finance"], scenario["cases"]
    scenario |= {
        "commissioned": first,
        "valuation_date": day_in(now := scenario.pop("current_year")),
    }
    found = cases["found"]
    timed = [(defect, "onset_year") for defect in found["defects"] if "arrival" not in defect]
    timed += [(event, "year") for event in found.get("events", [])]
    timed += [(measure, "year") for measure in cases.get("treated", {}).get("measures", [])]
    for block, key in [*timed, (scenario["repair"], "warranty_until_year")]:
        if key in block and draw.random() < 0.6:
            block[key] = day_in(block[key])
    contract = {"price_per_kwh": 0.2, "until_year": day_in(draw.randint(now, years))}
    finance |= maybe(0.5, purchase_price=9000) | maybe(0.4, timing="mid_period")
    finance |= maybe(0.4, contracts=[contract | maybe(0.5, max_kw=10)])
    owed = {"balance": 3000, "rate_pct": 5, "term_years": 2, "covenant_dscr": 1.1}
    finance |= maybe(0.4, debt=owed | {"reserve_months": 6, "lockup_dscr": 1.3})
    found |= maybe(0.4, ageing=draw.choice([0.2, 1.8]))
    cases |= maybe(
        0.4, other_life={"like": "found", "years": draw.choice([max(now, years - 2), years + 3])}
    )
    return scenario | maybe(0.3, grid_limit_kw=7)


def with_readings(scenario, folder, level):
    """With a meter that shows this share of what the case `found` gave in year 1."""
    months = simulator.run(scenario).months.loc["found"]
    whole = months.groupby([day.replace(day=1) for day in months["start"]])["energy_kwh"].sum()[
        1:12
    ]
    (level * whole).rename_axis("Month").rename("Energy (kWh)").to_csv(folder / "meter.csv")
    scenario["cases"]["found"]["metered"] = str(folder / "meter.csv")
    return scenario
