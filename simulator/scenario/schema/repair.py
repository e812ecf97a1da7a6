"""What finding and fixing a fault costs."""

from typing import Annotated

from pydantic import Field

from simulator.scenario.base import Block, NonNegative, Positive, SharePct, Until, Year

UNSAFE_DELTA_T_K = 20
MODULE_PRICES = ("module_cost", "transport_cost", "labour_cost_per_hour")


class InspectionCosts(Block):
    """What one inspection costs for each module of the plant. The defaults are in euros."""

    visual: NonNegative = 0.5
    """Walking the rows. The default is an assumption."""
    infrared: NonNegative = 1.75
    """By drone. The default is the middle of IEA-PVPS T13-23:2021's 0.5 to 3."""
    uv_fluorescence: NonNegative = 3
    """At night. The default is an assumption."""
    electroluminescence: NonNegative = 6.5
    """The default is the middle of IEA-PVPS T13-23:2021's 3 to 10."""
    night_test: NonNegative = 3
    """Feeding each string backwards at night, under a thermal camera, which shows open diodes. The
    default is model-labelled."""
    monitoring: NonNegative = 0.25
    """Watching the inverters' and strings' data for one year. The default is model-labelled."""


class Repair(Block):
    """Costs are per module, in real terms. The defaults are in US dollars."""

    detection_cost: NonNegative = 0
    """Finding one faulty module."""
    module_cost: NonNegative = 152.5
    """A new module."""
    transport_cost: NonNegative = 25
    """Bringing it to the site."""
    labour_cost_per_hour: NonNegative = 15
    """The crew's rate."""
    hours_to_detect: NonNegative = 8760
    """From the fault's start until it is found."""
    hours_to_respond: NonNegative = 744
    """From then until the crew arrives."""
    hours_to_fix: NonNegative = 2
    """Work on one module, string or piece of equipment."""
    call_out_cost: NonNegative = 0
    """Bringing a crew to the site: paid once in each year in which there is work."""
    diode_cost: NonNegative | None = None
    """A bypass diode. Unless it is given, a module with a failed diode can only be replaced."""
    connector_cost: NonNegative | None = None
    """Parts to reconnect a string or a module. Unless it is given, a string takes labour alone and
    an offline module can only be replaced."""
    inverter_cost: NonNegative | None = None
    """Parts to repair one inverter. Unless it is given, this and the next three take labour
    alone."""
    combiner_cost: NonNegative | None = None
    """Parts to repair one combiner box."""
    tracker_cost: NonNegative | None = None
    """Parts to repair one tracker."""
    insulation_cost: NonNegative | None = None
    """Finding and repairing the insulation faults of one inverter."""
    hours_to_move: NonNegative | None = None
    """Work to swap a weak module with a healthy one. Unless it is given, none are regrouped."""
    shutdown_hours: Annotated[NonNegative, Field(le=100)] = 0
    """Hours of daylight for which a string is switched off, for each module that is worked on."""
    unsafe_delta_t_k: Positive = UNSAFE_DELTA_T_K
    """A simulated cell that runs more than this much hotter than the rest, in full sun, is a safety
    fault. It is also the default for an `inspection`."""
    warranty_until_year: Until | None = None
    """The last year or day on which the manufacturer pays for a faulty module. Broken glass, cracks
    and connectors are not covered."""
    warranty_cover_pct: SharePct = 100
    """The share of `module_cost` that the manufacturer pays until then."""
    budget: NonNegative | None = None
    """The most that a whole repair plan may cost. Safety work is done even if it costs more."""
    inspection_cost: InspectionCosts = InspectionCosts()
    """For the comparison of inspection policies."""
    inspect_every_years: Annotated[list[Year], Field(max_length=10)] = Field(default=[1, 2, 5])
    """The intervals at which each kind of inspection is tried."""
