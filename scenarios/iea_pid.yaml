# The 10 MW plant with potential-induced degradation (PID) of IEA-PVPS T13-23:2021, 4.1.2 and 4.2.1.
# From the report: the size, tilt, price, costs, degradation, the level of 50 %, and the measures' year.
# Assumed: the site, the module, the wiring, PID's rate and start, the share that the boxes recover,
# and the share that is repowered, with the new modules' power.
name: PID in a 10 MW plant
description: Boxes that reverse the voltage at night, with or without new modules, or nothing
years: 20
model: additive                 # as in the report; the circuit adds that PID costs more in dim light
catalogue: field
weather: sample:greensboro

arrays:
  - &plant
    name: milder
    module: Canadian_Solar_Inc__CS6P_250P
    tilt_deg: 20
    modules_per_string: 20
    strings_per_mppt: 100
    inverters: 14
    inverter: {ac_kw: 500, efficiency_pct: 98}
  - {<<: *plant, name: worst, inverters: 6}     # the part that may get new modules

ageing: 0.7

finance:                        # the report neither discounts nor inflates
  currency: EUR
  capex: 20000000
  om_per_year: 50000
  price_per_kwh: 0.25
  nominal_discount_rate_pct: 0
  inflation_pct: 0

repair: {module_cost: 200, transport_cost: 20, labour_cost_per_hour: 35, hours_to_fix: 1}

cases:
  no_action:
    defects:                    # with degradation, the plant has lost 50 % when this levels off in year 10
      - {type: pid, modules_pct: 100, onset_year: 2, rate_pct_per_year: 5, max_loss_pct: 43.7}
  pid_boxes:
    like: no_action
    measures:
      - {name: PID boxes, year: 5, defect: pid, recover_pct: 80, cost: 238000}
  boxes_and_repowering:
    like: no_action
    measures:
      - {name: PID boxes, year: 5, defect: pid, recover_pct: 80, cost: 238000}
      - name: 300 W modules in the worst part
        year: 5
        cost: 2995000
        arrays: [{name: worst, module: Canadian_Solar_Inc__CS6K_300MS}]
