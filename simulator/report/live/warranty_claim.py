"""The claim on the manufacturer: which modules in which year, and what it is worth."""

from simulator.maintenance.bill import Work
from simulator.maintenance.prices import is_under_product_warranty
from simulator.maintenance.warranty import Shortfall, claims_made
from simulator.report.document import Column
from simulator.report.live.case_rows import CaseRows, Row, row_line
from simulator.scenario.schema.root import Scenario
from simulator.study.result import Study

_GROUNDS = {
    "power": "Below the power warranty",
    "product": "Faulty, within the product warranty",
    "ageing": "Below the power warranty, with no listed defect",
}
_REFUND = "{row.short_w}/{row.rated_w}*module_cost"


def warranty_sheet(study: Study) -> CaseRows:
    """A case's first rows are those of `claims_made`."""
    scenario, money = study.inputs.scenario, study.currency
    refunded = row_line("refunded_w", Column("Of them refunded before", "W", "count", missing=""))
    lines = [
        row_line("year", Column("Year", kind="year")),
        row_line("grounds", Column("Basis")),
        row_line("modules", Column("Modules", kind="number", decimals=1)),
        row_line("short_w", Column("Watts short", "W", "count")),
        *[refunded, row_line("rated_w", Column("Nameplate", "W", "count"))]
        * bool(scenario.warranty.remedy),
        row_line("claim", Column("Claim", money, "money")),
        row_line("is_made", Column("Made (1) or open (0)", kind="count")),
        row_line("paid", Column("Paid", money, "money")),
    ]
    rows = {
        name: [
            *(_replaced(item, scenario) for item in claims_made(case.statement.work, scenario)),
            *(_in_place(line, scenario) for line in case.statement.shortfalls),
        ]
        for name, case in study.cases.items()
    }
    note = (
        "Before inflation. Modules and watts count once, in the first year in which they can be "
        "claimed. A claim is made when a module is replaced or its watts are refunded; an open one "
        "is not in the cash flows. Another warranty line or length needs a new run."
    )
    return CaseRows("Warranty claim", note, lines, rows)


def _paid(amount: str, scenario: Scenario) -> str:
    return f"IF({{row.is_made}}=1,{amount}{'*share_recovered' * scenario.warranty.is_claimed},0)"


def _replaced(item: Work, scenario: Scenario) -> Row:
    basis, refunds = item.basis, scenario.warranty.refunds
    claims = {}
    if basis.is_covered and is_under_product_warranty(scenario.repair, item.year):
        claims["product"] = "{row.modules}*maker_module*warranty_cover"
    if basis.short_w:
        claims["power"] = _REFUND if refunds else "{row.modules}*maker_module"
    formula = ",".join(claims.values())
    formula = f"MAX({formula})" if len(claims) > 1 else formula
    formula += "-{row.refunded_w}/{row.rated_w}*module_cost" * bool(basis.refunded_w)
    under = "both warranties" if len(claims) > 1 else f"{next(iter(claims))} warranty"
    return {
        "year": item.year,
        "grounds": f"{item.fault.name}, replaced: {under}",
        "modules": item.parts,
        "short_w": item.parts * basis.short_w,
        "refunded_w": item.parts * basis.refunded_w,
        "rated_w": basis.rated_w,
        "claim": item.claim(scenario),
        "claim_formula": formula,
        "is_made": 1,
        "paid": item.warranty_paid(scenario),
        "paid_formula": _paid("{row.claim}", scenario),
    }


def _in_place(line: Shortfall, scenario: Scenario) -> Row:
    formula = _REFUND if scenario.warranty.refunds else "{row.modules}*maker_module"
    if line.basis == "product":
        formula = "{row.modules}*maker_module*warranty_cover"
    return {
        "year": line.year,
        "grounds": _GROUNDS[line.basis],
        "modules": line.modules,
        "short_w": line.short_w,
        "rated_w": line.rated_w,
        "claim": line.claim(scenario),
        "claim_formula": formula,
        "is_made": int(line.is_refunded(scenario)),
        "paid": line.warranty_paid(scenario),
        "paid_formula": _paid(_REFUND if line.is_refunded(scenario) else "{row.claim}", scenario),
    }
