# A 5 MWp plant in its eighth year, with a drone survey of 500 anomalies: `pvdefect repair` plans the work.
# The plant, its prices and the survey in survey.csv are all made up.
name: Solar park (made up)
description: The plant and its survey are made up.
years: 30
current_year: 8                 # valued from here on, with the past as sunk
weather: sample:greensboro

arrays:
  - module: Canadian_Solar_Inc__CS6U_330P
    tilt_deg: 25
    modules_per_string: 28
    strings_per_mppt: 2
    mppts_per_inverter: 9
    inverters: 30               # 15,120 modules in all
    inverter: {ac_kw: 150, efficiency_pct: 98.5, mppt_min_v: 800, mppt_max_v: 1450, max_dc_v: 1500}
    losses: {soiling_pct: 2, ac_pct: 1, unavailability_pct: 1}

finance:
  currency: EUR
  capex: 4500000
  om_per_kwp_year: 14
  price_per_kwh: 0.07
  nominal_discount_rate_pct: 7
  inflation_pct: 2

repair:
  module_cost: 110
  transport_cost: 20
  labour_cost_per_hour: 55
  hours_to_fix: 0.75
  call_out_cost: 900            # once in each year with any work
  diode_cost: 12
  connector_cost: 15
  combiner_cost: 600
  hours_to_move: 1              # to swap a weak module with a healthy one
  shutdown_hours: 1
  warranty_until_year: 10
  warranty_cover_pct: 50
  # budget: 20000

catalogue: field
cases:
  survey:
    description: What the drone found (made up)
    inspection:
      file: survey.csv
      commissioned: 2018-04-01  # the rows' dates then give their year of operation
      # labels: {Bird nest: ignore}           # your own labels; one that is unknown is listed
  years_ahead:
    description: New faults that nobody has seen yet, for weighing further inspections
    defects:
      - {type: string_offline, strings: {11: 4, 16: 8, 21: 12}, placement: random}
      - {type: diode_short, modules: {11: 40, 16: 80, 21: 120}, placement: random, seed: 1}
      - {type: delamination, modules: {14: 40}, placement: random, seed: 2}
