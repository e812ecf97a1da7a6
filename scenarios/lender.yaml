# A lender reviews a loan with ten years left. `pvdefect run` gives the DSCR, the LLCR and the headroom, and
# shows the reserve at work when two inverters are out for a summer. The plant and its terms are made up.
name: A lender's review
weather: sample:greensboro
catalogue: field
commissioned: 2016-04-01
valuation_date: 2026-04-01
years: 25
arrays:
  - {module: Canadian Solar Inc. CS6P-250P, tilt_deg: 25, modules_per_string: 20, strings_per_mppt: 35,
     inverters: 4, inverter: {ac_kw: 150, efficiency_pct: 97}}
yield_study: 1.05 GWh
finance:
  capex: 1100000
  om_per_year: 20000
  price_per_kwh: 0.1
  price_escalation_pct: 0
  nominal_discount_rate_pct: 7
  debt: {balance: 400000, rate_pct: 5, term_years: 10, covenant_dscr: 1.15, lockup_dscr: 1.25, reserve_months: 6}
repair: {inverter_cost: 9000}
cases:
  pid:
    defects: [{type: pid, modules_pct: 20, onset_year: 2024, rate_pct_per_year: 3, max_loss_pct: 25}]
  summer_outage:
    defects: [{type: inverter_offline, inverters: 2, onset_year: 2027-05-01, repaired_after_days: 120}]
