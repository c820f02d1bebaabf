# The paper's study: 9:00 to 13:00 of one day, with c_s twice c_b.
# Synthetic: the paper's feeder is not public, so this has its counts and none of its data. Written by
# scripts/make_demo.py; change that, not this file.

version: 1
start: '2025-07-15'
days: 1
timezone: America/New_York
hours: [9, 13]
seed: 0
feeder:
  file: builtin:synthetic126.dss
  load_scale: 1
  load_shape: [0.7, 0.72, 0.74, 0.76]
  voltage_pu: [0.95, 1.05]
weather:
  outdoor_c: [28.0, 29.3, 30.5, 31.5]
tariff: {buy_usd_per_mwh: 40, sell_usd_per_mwh: 80}
aggregator: {strategy: box, curve: linear, span: hourly, disaggregation: adversarial}
market:
  system:
    load_mw: [31.5, 31.8, 32.1, 32.5]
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
  available_kw: [71, 86, 95, 98]
- name: pv2
  kind: pv
  customer: site-b14
  bus: b14.1
  power_factor: -0.98
  kw: 78
  available_kw: [38, 52, 63, 71]
- name: pv3
  kind: pv
  customer: site-b11
  bus: b11.2
  kw: 79
  available_kw: [42, 54, 64, 69]
- name: pv4
  kind: pv
  customer: site-b19
  bus: b19.1.2
  connection: delta
  kw: 86
  available_kw: [47, 61, 72, 79]
- name: pv5
  kind: pv
  customer: site-b18
  bus: b18.3
  kw: 112
  available_kw: [52, 71, 86, 96]
- name: pv6
  kind: pv
  customer: site-b35
  bus: b35.3
  power_factor: -0.98
  kw: 86
  available_kw: [39, 53, 64, 72]
- name: pv7
  kind: pv
  customer: site-b31
  bus: b31.1.2.3
  kw: 61
  available_kw: [39, 48, 54, 57]
- name: pv8
  kind: pv
  customer: site-b33
  bus: b33.1.2
  connection: delta
  kw: 92
  available_kw: [48, 62, 73, 79]
- name: pv9
  kind: pv
  customer: site-b39
  bus: b39.2
  kw: 112
  available_kw: [66, 80, 89, 92]
- name: pv10
  kind: pv
  customer: site-b37
  bus: b37.1.2
  connection: delta
  power_factor: -0.98
  kw: 59
  available_kw: [39, 47, 53, 55]
- name: pv11
  kind: pv
  customer: site-b47
  bus: b47.1.2.3
  power_factor: -0.98
  kw: 106
  available_kw: [62, 76, 85, 88]
- name: pv12
  kind: pv
  customer: site-b55
  bus: b55.2
  kw: 48
  available_kw: [28, 34, 39, 42]
- name: pv13
  kind: pv
  customer: site-b121
  bus: b121.2
  power_factor: -0.98
  kw: 102
  available_kw: [63, 77, 87, 91]
- name: pv14
  kind: pv
  customer: site-b60
  bus: b60.1.2
  connection: delta
  kw: 50
  available_kw: [24, 31, 37, 40]
- name: pv15
  kind: pv
  customer: site-b66
  bus: b66.2
  kw: 115
  available_kw: [71, 87, 98, 103]
- name: pv16
  kind: pv
  customer: site-b76
  bus: b76.2.3
  connection: delta
  power_factor: -0.98
  kw: 62
  available_kw: [33, 43, 50, 54]
- name: pv17
  kind: pv
  customer: site-b75
  bus: b75.2.3
  connection: delta
  kw: 49
  available_kw: [25, 32, 38, 40]
- name: pv18
  kind: pv
  customer: site-b74
  bus: b74.2
  kw: 81
  available_kw: [52, 63, 69, 71]
- name: pv19
  kind: pv
  customer: site-b71
  bus: b71.2.3
  connection: delta
  kw: 85
  available_kw: [49, 61, 71, 75]
- name: pv20
  kind: pv
  customer: site-b124
  bus: b124.2
  power_factor: -0.98
  kw: 96
  available_kw: [61, 76, 86, 90]
- name: pv21
  kind: pv
  customer: site-b79
  bus: b79.3
  kw: 102
  available_kw: [66, 82, 92, 96]
- name: pv22
  kind: pv
  customer: site-b89
  bus: b89.3.1
  connection: delta
  kw: 59
  available_kw: [28, 37, 45, 50]
- name: pv23
  kind: pv
  customer: site-b88
  bus: b88.2
  power_factor: -0.98
  kw: 60
  available_kw: [29, 39, 47, 53]
- name: pv24
  kind: pv
  customer: site-b90
  bus: b90.1
  kw: 46
  available_kw: [30, 36, 40, 42]
- name: pv25
  kind: pv
  customer: site-b122
  bus: b122.3
  kw: 65
  available_kw: [33, 44, 52, 57]
- name: pv26
  kind: pv
  customer: site-b98
  bus: b98.1.2.3
  connection: delta
  power_factor: -0.98
  kw: 52
  available_kw: [33, 40, 45, 46]
- name: pv27
  kind: pv
  customer: site-b99
  bus: b99.1.2.3
  power_factor: -0.98
  kw: 60
  available_kw: [35, 44, 51, 54]
- name: pv28
  kind: pv
  customer: site-b94
  bus: b94.3
  kw: 67
  available_kw: [44, 53, 59, 61]
- name: pv29
  kind: pv
  customer: site-b91
  bus: b91.3
  kw: 104
  available_kw: [55, 72, 84, 91]
- name: pv30
  kind: pv
  customer: site-b105
  bus: b105.1
  power_factor: -0.98
  kw: 81
  available_kw: [50, 62, 71, 75]
- name: pv31
  kind: pv
  customer: site-b111
  bus: b111.2
  kw: 112
  available_kw: [63, 81, 94, 101]
- name: pv32
  kind: pv
  customer: site-b117
  bus: b117.1
  kw: 57
  available_kw: [32, 40, 46, 49]
- name: pv33
  kind: pv
  customer: site-b125
  bus: b125.3
  kw: 80
  available_kw: [46, 57, 64, 67]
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
