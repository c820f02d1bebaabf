# A first scenario. Its weather, market and most devices are made up: replace them with your own.
#
#   cosim run scenario.yaml      simulates it
#   cosim check FILE             says how any input file is read
#
# Paths are relative to this file. A list by hour has one value for each traded hour, and repeats each day.

version: 1
start: 2025-07-15
days: 7
timezone: America/New_York
hours: [0, 24]                  # the hours of each day that are traded
seed: 0

feeder:
  file: $file
  load_scale: $load_scale                 # multiplies the model's loads
  # load_shape: model           # the model's own shapes; or a list by hour, or the name of a table
  # $voltages
  voltage_pu: $voltage_pu      # the usual limits are [0.95, 1.05]
  margin_pu: auto               # tightens the limits by the linear model's measured error
  thermal_limits: false         # true keeps lines and transformers within their ratings too

weather:                        # or {file: site.epw}, which also gives sunshine to PV without available_kw
  outdoor_c: [24.5, 23.7, 23.2, 23.0, 23.2, 23.7, 24.5, 25.5, 26.7, 28.0, 29.3, 30.5,
    31.5, 32.3, 32.8, 33.0, 32.8, 32.3, 31.5, 30.5, 29.3, 28.0, 26.7, 25.5]

tariff:
  buy_usd_per_mwh: 40           # paid to customers for what they inject
  sell_usd_per_mwh: 80          # charged to them for what they draw

market:                         # for published prices: {prices: {file: da_hrl_lmps.csv, location: PJM-RTO}}
  system:
    load_mw: $load_mw
    generators:
$generators

aggregator:
  strategy: box                 # offers a range for each hour, any point of which can be delivered
  curve: linear
  span: hourly
  disaggregation: adversarial   # the dearest way to deliver; or least-cost, proportional, random

# A list, or the name of a CSV or xlsx table with these columns. A device that is named after a PV system or
# storage element of the model, such as PVSystem.roof, takes its place.
devices:
$devices
