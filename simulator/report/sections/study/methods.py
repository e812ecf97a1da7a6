"""How the figures were made, and what they leave out."""

from simulator.report.document import Column, Paragraph, Part, Section, Show, Table
from simulator.report.sections.sources import published_rates, sources_table
from simulator.study.result import Study

_PLANT = (
    "Each hour is simulated with pvlib: sun and sky, reflection, cell temperature, the module's "
    "single-diode model, DC losses, and the inverter with its clipping and MPPT window. The same "
    "weather is used in every year. Light-induced degradation falls in year 1, and yearly "
    "degradation starts in year 2."
)
_DEFECTS = (
    "Modules that are affected in the same year degrade together. Each loses its one-off share "
    "and its yearly rate up to any cap, or follows its curve, in shares of year-1 power at "
    "standard test conditions (STC), on top of degradation and up to 100 %. A lost substring is "
    "lost once. Nothing is repaired unless the case says so."
)
_MODELS = {
    "circuit": (
        "Each defect is given the physical severity at which its module alone loses the stated "
        "share at STC. Cells, bypass diodes, strings and MPPT inputs are then solved as a circuit, "
        "in which the inverter finds the best point within its window. This is done over a grid of "
        "irradiance and temperature, and interpolated to the hours."
    ),
    "additive": (
        "The plant's energy falls by the mean of its modules' own losses. This leaves out "
        "mismatch: weak modules in a string can cost several times their own loss. It cannot see "
        "hot cells or blown fuses. The circuit model covers both."
    ),
}
_MONEY = (
    "Capex falls at year 0 and every other flow at the end of its year. Amounts are given in the "
    "money of the valuation date, and rise with inflation unless they have an escalation of their "
    "own. NPV, IRR and paybacks are the project's, before any loan, and after tax where a tax is "
    "given."
)
_LIMITS = (
    "The cases are suppositions, not forecasts: they say what a defect costs if it occurs, and "
    "not how likely it is. Their losses do not add up to that of a case with all their defects. "
    "Irradiance is even over each array, so there is no moving shade. Weather does not vary from "
    "year to year, and there is no battery. A case without a safety flag has not been shown to be "
    "safe."
)
_TERMS = {
    "NPV": "Net present value: all cash flows, discounted at the nominal rate.",
    "IRR": "Internal rate of return: the rate at which the NPV is zero. The real one is net of "
    "inflation.",
    "LCOE": "Levelised cost of energy: discounted costs over discounted energy, before tax. The "
    "real one is the price that breaks even if it rises with inflation; the nominal one, if fixed.",
    "Payback": "The time from which cumulative cash flow stays above zero.",
    "DSCR": "Debt service cover ratio: a year's cash available over its loan payments.",
    "CPN": "Cost priority number: the energy lost until a defect is fixed, plus the repair.",
    "PR": "Performance ratio (IEC 61724-1): AC energy over nameplate × irradiation on the plane. "
    "The corrected one takes out the effect of cell temperature.",
    "Capacity factor": "AC energy over nameplate × 8,760 h.",
    "Efficiency": "DC energy (array) or AC energy (system) over the sunlight on the modules.",
    "Poison factor": "Energy lost over one healthy module's energy in the same year.",
    "Mismatch factor": "The plant's loss over the sum of its modules' own losses.",
    "MPPT input": "Strings in parallel, which an inverter holds at one voltage.",
}


def methods_section(*studies: Study) -> Section:
    models = dict.fromkeys(study.model for study in studies)
    parts: list[Part] = [
        Paragraph(_PLANT, title="The healthy plant"),
        Paragraph(_DEFECTS, title="Defects"),
        *(Paragraph(_MODELS[model], title=f"The {model} model") for model in models),
        Paragraph(_MONEY, title="Money"),
        Paragraph(_LIMITS, title="Limits"),
        Table(
            "Terms",
            [Column("Term"), Column("Meaning")],
            list(_TERMS.items()),
            show=Show.WORKBOOK | Show.PAGE,
        ),
        sources_table(*published_rates(), scenarios=[study.inputs.scenario for study in studies]),
    ]
    return Section("Methods and limits", parts, is_background=True)
