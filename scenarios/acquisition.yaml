# A technical adviser values a plant for its buyer. `pvdefect run` gives the IRR at the asking price, what
# should come off it, and why. The plant, its prices and the readings in acquisition.csv are made up.
name: An acquisition
weather: sample:greensboro
catalogue: field
commissioned: 2018-06-15
valuation_date: 2026-03-31
years: 30
arrays:
  - {module: Canadian Solar Inc. CS6U-330P, tilt_deg: 25, modules_per_string: 20, strings_per_mppt: 15,
     inverters: 10, inverter: {ac_kw: 85, efficiency_pct: 98}}
yield_study: 1480 MWh
ageing: 0.5                                       # the seller's case
warranty: {first_year_pct: 97, final_pct: 80, years: 25}
finance:
  purchase_price: 1200000
  om_per_kwp_year: 18
  price_per_kwh: 0.06
  contracts: [{until_year: 2038-06-14, price_per_kwh: 0.12}]
  nominal_discount_rate_pct: 7
  timing: mid_period
  tax: {rate_pct: 25, step_up: true, depreciation_years: 15}
repair: {module_cost: 70, diode_cost: 12, warranty_until_year: 2028-06-14}
cases:
  as_found:
    ageing: 0.8
    metered: acquisition.csv
    defects:
      - {type: diode_short, modules: 60, onset_year: 2023}
      - {type: string_offline, strings: 3, onset_year: 2025-08-20}
  repaired:
    like: as_found
    measures:
      - {year: 2026-05-01, defect: diode_short, replace: true}
      - {year: 2026-05-01, defect: string_offline, replace: true}
