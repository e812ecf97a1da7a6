# The 18 kWp plant in Vestby, Norway, whose degradation the Vestby thesis measured (its section 4.1).
# From that thesis: the wiring, the orientation, the open rack and the degradation rate.
# Assumed: the module's electrical data, the inverter, all the money, and the cases.
name: Vestby
description: An east-facing Nordic plant that ages slowly

# Oslo Blindern, the nearest station: monthly means of Climate.OneBuilding's TMYx 2009-2023.
site: {latitude_deg: 59.94, longitude_deg: 10.72, altitude_m: 97, utc_offset_hours: 1}
weather:
  ghi_kwh_m2: [10.2, 29.5, 77.2, 122.9, 160.7, 177.6, 162.2, 114.9, 80.6, 37.4, 12.0, 6.4]
  dhi_kwh_m2: [6.3, 15.3, 32.8, 45.0, 62.6, 62.6, 62.1, 49.5, 31.1, 16.6, 7.9, 4.4]
  temp_air_c: [-2.2, -1.6, 1.8, 5.1, 10.7, 16.0, 17.9, 16.2, 12.6, 6.9, 2.5, -2.1]
  wind_speed_m_s: [2.5, 2.5, 3.0, 2.8, 3.1, 2.2, 2.9, 2.5, 2.9, 2.9, 2.5, 1.9]

arrays:
  # The plant has IBC Solar PolySol 250 CS modules. Another 60-cell polycrystalline 250 W stands in.
  - module: Canadian_Solar_Inc__CS6P_250P
    tilt_deg: 10
    azimuth_deg: 90
    modules_per_string: 24
    strings_per_mppt: 3

ageing: vestby                  # 0.32 %/year, year on year

finance:
  currency: NOK
  capex: 200000
  om_pct_of_capex: 1
  price_per_kwh: 1.2
  nominal_discount_rate_pct: 6

repair: {module_cost: 1400, transport_cost: 250, labour_cost_per_hour: 800}

catalogue: field

# The thesis traces most of the loss to rising series resistance. These cases ask what it would
# cost if that ran faster in some modules.
cases:
  solder_bonds:
    description: Fatigued joints in a third of the modules, from frost and thaw
    defects:
      - {type: solder_bond, rate_pct_per_year: 0.5, modules: 24, onset_year: 5}
  cell_ribbons:
    description: Corroded ribbons in more and more modules
    defects:
      - {type: cell_ribbon, modules: {6: 4, 11: 8, 21: 15}}
  snow_cracks:
    description: A heavy snow load cracks cells
    defects:
      - {type: crack_parallel, cells: 144, onset_year: 8}
