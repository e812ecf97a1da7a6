# The keys that release a05daaf added to format 1. It must open whole in every later release: never
# edit it.
name: A plant's life
years: 12
current_year: 3
weather: sample:greensboro
catalogue: field
arrays:
  - {module: Canadian_Solar_Inc__CS6P_250P, tracker: true, modules_per_string: 10, strings_per_mppt: 2, inverters: 4}
ageing: 0.6
warranty: {first_year_pct: 97, final_pct: 85, years: 20, remedy: module, recovered_pct: 80}
finance:
  capex: 20000
  price_per_kwh: {1: 0.08, 8: 0.06}
  contracts: [{price_per_kwh: 0.12, until_year: 7, share_pct: 70}]
  insurance: {deductible: 300, limit: 5000, lost_revenue: true}
  debt: {sculpted_dscr: 1.3, rate_pct: 5, term_years: 10, covenant_dscr: 1.2}
  tax: {rate_pct: 21, depreciation: macrs_5, credit_per_kwh: 0.01, credit_years: 10}
repair: {module_cost: 90, inverter_cost: 400, tracker_cost: 100, call_out_cost: 50, warranty_until_year: 6, inspect_every_years: [2]}
defect_types:
  slow_motor: {mechanism: tracker_still, remedies: [mend_tracker]}
cases:
  found:
    inspection: {file: a05daaf_survey.csv}
    defects:
      - {type: pid, sample: {found: 2, of: 20}, onset_year: 2, rate_pct_per_year: 2}
      - {type: inverter_offline, arrival: 10, mended_after_days: 14}
      - {type: slow_motor, trackers: 1, onset_year: 5}
    events:
      - {name: Hail, year: 4, chance_pct_per_year: 5, defects: [{type: glass_breakage, modules: 8, mended_after_days: 90}]}
  treated:
    like: found
    measures:
      - {year: 5, defect: pid, recover_pct: 80, cost: 200}
      - {year: 6, defect: slow_motor, replace: true}
