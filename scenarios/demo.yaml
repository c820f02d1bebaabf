# The demonstration: a summer week in a market that the fleet can move.
# Synthetic: the paper's feeder is not public, so this has its counts and none of its data. Written by
# scripts/make_demo.py; change that, not this file.

version: 1
start: '2025-07-15'
days: 7
timezone: America/New_York
hours: [0, 24]
seed: 0
feeder:
  file: builtin:synthetic126.dss
  load_scale: 1
  load_shape: [0.52, 0.48, 0.46, 0.45, 0.46, 0.5, 0.57, 0.64, 0.68, 0.7, 0.72, 0.74, 0.76, 0.79, 0.82,
    0.87, 0.92, 0.97, 1.0, 0.99, 0.93, 0.83, 0.7, 0.59]
  voltage_pu: [0.95, 1.05]
weather:
  outdoor_c: [24.5, 23.7, 23.2, 23.0, 23.2, 23.7, 24.5, 25.5, 26.7, 28.0, 29.3, 30.5, 31.5, 32.3, 32.8,
    33.0, 32.8, 32.3, 31.5, 30.5, 29.3, 28.0, 26.7, 25.5]
tariff: {buy_usd_per_mwh: 40, sell_usd_per_mwh: 80}
aggregator: {strategy: box, curve: linear, span: hourly, disaggregation: adversarial}
market:
  system:
    load_mw: [24.2, 22.6, 21.7, 21.3, 21.9, 23.8, 27.1, 30.1, 31.2, 31.5, 31.8, 32.1, 32.5, 34.2, 34.6,
      35.0, 37.2, 42.5, 45.6, 44.7, 40.6, 34.4, 30.3, 26.6]
    generators:
    - {name: base, mw: 21, usd_per_mwh: 15}
    - {name: unit1, mw: 1.4, usd_per_mwh: 18}
    - {name: unit2, mw: 1.4, usd_per_mwh: 21}
    - {name: unit3, mw: 1.4, usd_per_mwh: 24}
    - {name: unit4, mw: 1.4, usd_per_mwh: 27}
    - {name: unit5, mw: 1.4, usd_per_mwh: 30}
    - {name: unit6, mw: 1.4, usd_per_mwh: 33}
    - {name: unit7, mw: 1.4, usd_per_mwh: 36}
    - {name: unit8, mw: 1.4, usd_per_mwh: 46}
    - {name: unit9, mw: 1.4, usd_per_mwh: 54}
    - {name: unit10, mw: 1.4, usd_per_mwh: 65}
    - {name: unit11, mw: 1.4, usd_per_mwh: 72}
    - {name: unit12, mw: 1.4, usd_per_mwh: 86}
    - {name: unit13, mw: 1.4, usd_per_mwh: 92}
    - {name: unit14, mw: 1.4, usd_per_mwh: 99}
    - {name: unit15, mw: 1.4, usd_per_mwh: 106}
    - {name: unit16, mw: 1.4, usd_per_mwh: 114}
    - {name: unit17, mw: 1.4, usd_per_mwh: 122}
    - {name: unit18, mw: 1.4, usd_per_mwh: 131}
    - {name: unit19, mw: 1.4, usd_per_mwh: 140}
devices:
- name: pv1
  kind: pv
  customer: site-b4
  bus: b4.2.3
  connection: delta
  kw: 110
  available_kw: [0, 0, 0, 0, 0, 2, 15, 34, 53, 71, 86, 95, 98, 94, 84, 69, 50, 31, 13, 1, 0, 0, 0, 0]
- name: pv2
  kind: pv
  customer: site-b14
  bus: b14.1
  power_factor: -0.98
  kw: 78
  available_kw: [0, 0, 0, 0, 0, 0, 1, 10, 23, 38, 52, 63, 71, 73, 71, 64, 53, 39, 25, 11, 1, 0, 0, 0]
- name: pv3
  kind: pv
  customer: site-b11
  bus: b11.2
  kw: 79
  available_kw: [0, 0, 0, 0, 0, 0, 4, 15, 29, 42, 54, 64, 69, 69, 65, 56, 44, 31, 17, 6, 0, 0, 0, 0]
- name: pv4
  kind: pv
  customer: site-b19
  bus: b19.1.2
  connection: delta
  kw: 86
  available_kw: [0, 0, 0, 0, 0, 0, 3, 15, 31, 47, 61, 72, 79, 80, 76, 67, 53, 38, 22, 8, 0, 0, 0, 0]
- name: pv5
  kind: pv
  customer: site-b18
  bus: b18.3
  kw: 112
  available_kw: [0, 0, 0, 0, 0, 0, 1, 14, 32, 52, 71, 86, 96, 100, 96, 87, 71, 53, 33, 15, 2, 0, 0, 0]
- name: pv6
  kind: pv
  customer: site-b35
  bus: b35.3
  power_factor: -0.98
  kw: 86
  available_kw: [0, 0, 0, 0, 0, 0, 1, 10, 24, 39, 53, 64, 72, 75, 72, 65, 54, 40, 25, 11, 2, 0, 0, 0]
- name: pv7
  kind: pv
  customer: site-b31
  bus: b31.1.2.3
  kw: 61
  available_kw: [0, 0, 0, 0, 0, 0, 7, 17, 29, 39, 48, 54, 57, 55, 50, 42, 31, 20, 9, 2, 0, 0, 0, 0]
- name: pv8
  kind: pv
  customer: site-b33
  bus: b33.1.2
  connection: delta
  kw: 92
  available_kw: [0, 0, 0, 0, 0, 0, 4, 16, 32, 48, 62, 73, 79, 80, 76, 66, 53, 37, 21, 8, 0, 0, 0, 0]
- name: pv9
  kind: pv
  customer: site-b39
  bus: b39.2
  kw: 112
  available_kw: [0, 0, 0, 0, 0, 2, 14, 31, 49, 66, 80, 89, 92, 88, 79, 65, 48, 29, 13, 1, 0, 0, 0, 0]
- name: pv10
  kind: pv
  customer: site-b37
  bus: b37.1.2
  connection: delta
  power_factor: -0.98
  kw: 59
  available_kw: [0, 0, 0, 0, 0, 1, 7, 17, 28, 39, 47, 53, 55, 53, 48, 40, 29, 18, 8, 1, 0, 0, 0, 0]
- name: pv11
  kind: pv
  customer: site-b47
  bus: b47.1.2.3
  power_factor: -0.98
  kw: 106
  available_kw: [0, 0, 0, 0, 0, 1, 12, 28, 45, 62, 76, 85, 88, 85, 77, 63, 47, 30, 13, 2, 0, 0, 0, 0]
- name: pv12
  kind: pv
  customer: site-b55
  bus: b55.2
  kw: 48
  available_kw: [0, 0, 0, 0, 0, 0, 4, 11, 20, 28, 34, 39, 42, 41, 38, 32, 24, 16, 8, 2, 0, 0, 0, 0]
- name: pv13
  kind: pv
  customer: site-b121
  bus: b121.2
  power_factor: -0.98
  kw: 102
  available_kw: [0, 0, 0, 0, 0, 1, 11, 27, 45, 63, 77, 87, 91, 89, 81, 67, 51, 33, 16, 3, 0, 0, 0, 0]
- name: pv14
  kind: pv
  customer: site-b60
  bus: b60.1.2
  connection: delta
  kw: 50
  available_kw: [0, 0, 0, 0, 0, 0, 2, 8, 16, 24, 31, 37, 40, 41, 39, 34, 27, 19, 11, 4, 0, 0, 0, 0]
- name: pv15
  kind: pv
  customer: site-b66
  bus: b66.2
  kw: 115
  available_kw: [0, 0, 0, 0, 0, 1, 13, 31, 52, 71, 87, 98, 103, 100, 90, 75, 56, 36, 17, 3, 0, 0, 0, 0]
- name: pv16
  kind: pv
  customer: site-b76
  bus: b76.2.3
  connection: delta
  power_factor: -0.98
  kw: 62
  available_kw: [0, 0, 0, 0, 0, 0, 3, 12, 22, 33, 43, 50, 54, 54, 51, 45, 35, 25, 14, 5, 0, 0, 0, 0]
- name: pv17
  kind: pv
  customer: site-b75
  bus: b75.2.3
  connection: delta
  kw: 49
  available_kw: [0, 0, 0, 0, 0, 0, 3, 9, 17, 25, 32, 38, 40, 41, 38, 33, 26, 18, 10, 3, 0, 0, 0, 0]
- name: pv18
  kind: pv
  customer: site-b74
  bus: b74.2
  kw: 81
  available_kw: [0, 0, 0, 0, 0, 2, 11, 25, 39, 52, 63, 69, 71, 68, 61, 50, 36, 22, 9, 1, 0, 0, 0, 0]
- name: pv19
  kind: pv
  customer: site-b71
  bus: b71.2.3
  connection: delta
  kw: 85
  available_kw: [0, 0, 0, 0, 0, 0, 7, 19, 34, 49, 61, 71, 75, 75, 69, 59, 45, 31, 16, 4, 0, 0, 0, 0]
- name: pv20
  kind: pv
  customer: site-b124
  bus: b124.2
  power_factor: -0.98
  kw: 96
  available_kw: [0, 0, 0, 0, 0, 0, 10, 26, 44, 61, 76, 86, 90, 88, 80, 67, 51, 33, 16, 3, 0, 0, 0, 0]
- name: pv21
  kind: pv
  customer: site-b79
  bus: b79.3
  kw: 102
  available_kw: [0, 0, 0, 0, 0, 1, 12, 29, 48, 66, 82, 92, 96, 94, 85, 71, 53, 34, 16, 3, 0, 0, 0, 0]
- name: pv22
  kind: pv
  customer: site-b89
  bus: b89.3.1
  connection: delta
  kw: 59
  available_kw: [0, 0, 0, 0, 0, 0, 1, 8, 18, 28, 37, 45, 50, 51, 49, 43, 35, 26, 16, 6, 0, 0, 0, 0]
- name: pv23
  kind: pv
  customer: site-b88
  bus: b88.2
  power_factor: -0.98
  kw: 60
  available_kw: [0, 0, 0, 0, 0, 0, 1, 8, 18, 29, 39, 47, 53, 55, 53, 48, 39, 29, 18, 8, 1, 0, 0, 0]
- name: pv24
  kind: pv
  customer: site-b90
  bus: b90.1
  kw: 46
  available_kw: [0, 0, 0, 0, 0, 1, 6, 13, 22, 30, 36, 40, 42, 41, 37, 30, 22, 14, 6, 1, 0, 0, 0, 0]
- name: pv25
  kind: pv
  customer: site-b122
  bus: b122.3
  kw: 65
  available_kw: [0, 0, 0, 0, 0, 0, 2, 10, 21, 33, 44, 52, 57, 59, 56, 49, 40, 29, 17, 7, 0, 0, 0, 0]
- name: pv26
  kind: pv
  customer: site-b98
  bus: b98.1.2.3
  connection: delta
  power_factor: -0.98
  kw: 52
  available_kw: [0, 0, 0, 0, 0, 1, 7, 15, 25, 33, 40, 45, 46, 45, 40, 33, 24, 15, 7, 1, 0, 0, 0, 0]
- name: pv27
  kind: pv
  customer: site-b99
  bus: b99.1.2.3
  power_factor: -0.98
  kw: 60
  available_kw: [0, 0, 0, 0, 0, 0, 4, 13, 24, 35, 44, 51, 54, 54, 50, 43, 33, 23, 12, 3, 0, 0, 0, 0]
- name: pv28
  kind: pv
  customer: site-b94
  bus: b94.3
  kw: 67
  available_kw: [0, 0, 0, 0, 0, 1, 9, 20, 32, 44, 53, 59, 61, 59, 53, 44, 33, 20, 9, 1, 0, 0, 0, 0]
- name: pv29
  kind: pv
  customer: site-b91
  bus: b91.3
  kw: 104
  available_kw: [0, 0, 0, 0, 0, 0, 5, 20, 37, 55, 72, 84, 91, 91, 86, 75, 59, 41, 23, 8, 0, 0, 0, 0]
- name: pv30
  kind: pv
  customer: site-b105
  bus: b105.1
  power_factor: -0.98
  kw: 81
  available_kw: [0, 0, 0, 0, 0, 0, 7, 20, 35, 50, 62, 71, 75, 74, 68, 58, 44, 29, 15, 4, 0, 0, 0, 0]
- name: pv31
  kind: pv
  customer: site-b111
  bus: b111.2
  kw: 112
  available_kw: [0, 0, 0, 0, 0, 0, 6, 23, 42, 63, 81, 94, 101, 102, 95, 83, 65, 45, 25, 8, 0, 0, 0, 0]
- name: pv32
  kind: pv
  customer: site-b117
  bus: b117.1
  kw: 57
  available_kw: [0, 0, 0, 0, 0, 0, 4, 13, 22, 32, 40, 46, 49, 49, 45, 39, 30, 20, 10, 3, 0, 0, 0, 0]
- name: pv33
  kind: pv
  customer: site-b125
  bus: b125.3
  kw: 80
  available_kw: [0, 0, 0, 0, 0, 0, 8, 20, 33, 46, 57, 64, 67, 66, 60, 50, 38, 25, 12, 2, 0, 0, 0, 0]
- {name: battery1, kind: battery, customer: site-b1, bus: b1.3, kw: 56, kwh: 195, soc: 0.5, soc_min: 0.1,
  soc_end: 0.2, retention: 0.993}
- {name: battery2, kind: battery, customer: site-b4, bus: b4.2.3, connection: delta, kw: 94, kwh: 253,
  soc: 0.5, soc_min: 0.1, soc_end: 0.3, retention: 0.996}
- {name: battery3, kind: battery, customer: site-b8, bus: b8.3.1, connection: delta, kw: 52, kwh: 205,
  soc: 0.5, soc_min: 0.1, soc_end: 0.3, retention: 0.997}
- {name: battery4, kind: battery, customer: site-b123, bus: b123.1, kw: 59, kwh: 129, soc: 0.5, soc_min: 0.1,
  soc_end: 0.4, retention: 0.995}
- {name: battery5, kind: battery, customer: site-b19, bus: b19.1.2, connection: delta, kw: 95, kwh: 263,
  soc: 0.5, soc_min: 0.1, soc_end: 0.3, retention: 0.992}
- {name: battery6, kind: battery, customer: site-b35, bus: b35.3, kw: 46, kwh: 102, soc: 0.5, soc_min: 0.1,
  soc_end: 0.4, retention: 0.99}
- {name: battery7, kind: battery, customer: site-b31, bus: b31.1.2.3, kw: 90, kwh: 323, soc: 0.5, soc_min: 0.1,
  soc_end: 0.2, retention: 0.994}
- {name: battery8, kind: battery, customer: site-b36, bus: b36.3.1, connection: delta, kw: 49, kwh: 195,
  soc: 0.5, soc_min: 0.1, soc_end: 0.3, retention: 0.997}
- {name: battery9, kind: battery, customer: site-b49, bus: b49.3, kw: 95, kwh: 300, soc: 0.5, soc_min: 0.1,
  soc_end: 0.4, retention: 0.991}
- {name: battery10, kind: battery, customer: site-b52, bus: b52.1.2.3, connection: delta, kw: 55, kwh: 124,
  soc: 0.5, soc_min: 0.1, soc_end: 0.2, retention: 0.994}
- {name: battery11, kind: battery, customer: site-b47, bus: b47.1.2.3, kw: 103, kwh: 379, soc: 0.5, soc_min: 0.1,
  soc_end: 0.4, retention: 0.991}
- {name: battery12, kind: battery, customer: site-b55, bus: b55.2, kw: 79, kwh: 225, soc: 0.5, soc_min: 0.1,
  soc_end: 0.3, retention: 0.998}
- {name: battery13, kind: battery, customer: site-b57, bus: b57.1.2.3, kw: 108, kwh: 384, soc: 0.5, soc_min: 0.1,
  soc_end: 0.3, retention: 0.992}
- {name: battery14, kind: battery, customer: site-b61, bus: b61.1, kw: 102, kwh: 284, soc: 0.5, soc_min: 0.1,
  soc_end: 0.2, retention: 0.994}
- {name: battery15, kind: battery, customer: site-b67, bus: b67.1, kw: 67, kwh: 147, soc: 0.5, soc_min: 0.1,
  soc_end: 0.4, retention: 0.99}
- {name: battery16, kind: battery, customer: site-b76, bus: b76.2.3, connection: delta, kw: 67, kwh: 242,
  soc: 0.5, soc_min: 0.1, soc_end: 0.3, retention: 0.995}
- {name: battery17, kind: battery, customer: site-b75, bus: b75.2.3, connection: delta, kw: 86, kwh: 178,
  soc: 0.5, soc_min: 0.1, soc_end: 0.2, retention: 0.993}
- {name: battery18, kind: battery, customer: site-b74, bus: b74.2, kw: 83, kwh: 273, soc: 0.5, soc_min: 0.1,
  soc_end: 0.3, retention: 0.994}
- {name: battery19, kind: battery, customer: site-b79, bus: b79.3, kw: 88, kwh: 283, soc: 0.5, soc_min: 0.1,
  soc_end: 0.3, retention: 0.99}
- {name: battery20, kind: battery, customer: site-b88, bus: b88.2, kw: 69, kwh: 166, soc: 0.5, soc_min: 0.1,
  soc_end: 0.2, retention: 0.998}
- {name: battery21, kind: battery, customer: site-b85, bus: b85.1, kw: 56, kwh: 218, soc: 0.5, soc_min: 0.1,
  soc_end: 0.4, retention: 0.99}
- {name: battery22, kind: battery, customer: site-b90, bus: b90.1, kw: 105, kwh: 230, soc: 0.5, soc_min: 0.1,
  soc_end: 0.2, retention: 0.995}
- {name: battery23, kind: battery, customer: site-b122, bus: b122.3, kw: 58, kwh: 185, soc: 0.5, soc_min: 0.1,
  soc_end: 0.4, retention: 0.993}
- {name: battery24, kind: battery, customer: site-b107, bus: b107.1.2.3, connection: delta, kw: 49, kwh: 108,
  soc: 0.5, soc_min: 0.1, soc_end: 0.2, retention: 0.996}
- {name: battery25, kind: battery, customer: site-b105, bus: b105.1, kw: 109, kwh: 339, soc: 0.5, soc_min: 0.1,
  soc_end: 0.4, retention: 0.996}
- {name: battery26, kind: battery, customer: site-b120, bus: b120.1, kw: 49, kwh: 99, soc: 0.5, soc_min: 0.1,
  soc_end: 0.4, retention: 0.99}
- {name: battery27, kind: battery, customer: site-b111, bus: b111.2, kw: 50, kwh: 102, soc: 0.5, soc_min: 0.1,
  soc_end: 0.4, retention: 0.992}
- {name: battery28, kind: battery, customer: site-b125, bus: b125.3, kw: 52, kwh: 107, soc: 0.5, soc_min: 0.1,
  soc_end: 0.4, retention: 0.993}
- name: hvac1
  kind: hvac
  customer: site-b18
  bus: b18.3
  power_factor: 0.95
  kw: 24
  alpha: 0.2
  beta_c_per_kwh: -0.167
  indoor_c: 23
  comfort_c: [21, 25]
- name: hvac2
  kind: hvac
  customer: site-b35
  bus: b35.3
  power_factor: 0.95
  kw: 22
  alpha: 0.2
  beta_c_per_kwh: -0.182
  indoor_c: 23
  comfort_c: [21, 25]
- name: hvac3
  kind: hvac
  customer: site-b71
  bus: b71.2.3
  connection: delta
  power_factor: 0.95
  kw: 40
  alpha: 0.2
  beta_c_per_kwh: -0.1
  indoor_c: 23
  comfort_c: [21, 25]
- name: hvac4
  kind: hvac
  customer: site-b105
  bus: b105.1
  power_factor: 0.95
  kw: 38
  alpha: 0.2
  beta_c_per_kwh: -0.105
  indoor_c: 23
  comfort_c: [21, 25]
- name: hvac5
  kind: hvac
  customer: site-b117
  bus: b117.1
  power_factor: 0.95
  kw: 26
  alpha: 0.2
  beta_c_per_kwh: -0.154
  indoor_c: 23
  comfort_c: [21, 25]
