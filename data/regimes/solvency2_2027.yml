# Solvency II as amended by Directive (EU) 2025/2 and Delegated Regulation (EU) 2026/269.
# Only what changes is listed; every other parameter comes from solvency2.yml.
# The amended factors for securitisations (Article 178) are not confirmed, so the earlier ones are kept.
title: Solvency II (2027 rules)
extends: solvency2
starts: 2027-01-30

extrapolation:
  article: Directive, Article 77a; Articles 43a, 46 and 46a
  status: two_implementations
  note: The official weights of the last liquid forward rate are not confirmed, so the case states them.
  method: smoothing_point
  speed: 0.11  # 0.40 for the Swedish krona; up to 0.20 during an approved phase-in

risk_margin:
  article: Articles 37 and 39
  status: two_implementations
  note: The rate and the 50% limit were checked against the text.
  rate: 0.0475
  decay: 0.96
  decay_floor: 0.5

interest:
  article: Articles 166 and 167
  status: two_implementations
  note: The order of work (shock, extrapolate, floor) has one secondary source. No phase-in is applied.
  minimum_rise: null
  shock_negative_rates: true
  ufr_shift: 0.0015
  floor: {maturities: [7, 20], values: [-0.0125, -0.00893]}
  up:
    maturities: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25,
      26, 27, 28, 29, 30, 31, 32, 33, 34, 35, 36, 37, 38, 39, 40, 41, 42, 43, 44, 45, 46, 47, 48,
      49, 50, 90]
    values: [0.61, 0.53, 0.49, 0.46, 0.45, 0.41, 0.37, 0.34, 0.32, 0.3, 0.3, 0.3, 0.3, 0.29, 0.28, 0.28,
      0.27, 0.26, 0.26, 0.25, 0.25, 0.24, 0.24, 0.23, 0.22, 0.22, 0.21, 0.21, 0.2, 0.2, 0.2, 0.2,
      0.2, 0.2, 0.2, 0.2, 0.21, 0.21, 0.21, 0.21, 0.21, 0.21, 0.21, 0.21, 0.21, 0.21, 0.21, 0.21,
      0.21, 0.21, 0.2]
  up_shift:
    maturities: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25,
      26, 27, 28, 29, 30, 31, 32, 33, 34, 35, 36, 37, 38, 39, 40, 41, 42, 43, 44, 45, 46, 47, 48,
      49, 50, 60]
    values: [0.0214, 0.0186, 0.0172, 0.0161, 0.0158, 0.0144, 0.013, 0.0119, 0.0112, 0.0105, 0.0105,
      0.0105, 0.0105, 0.0102, 0.0098, 0.0098, 0.0095, 0.0091, 0.0091, 0.0088, 0.0087, 0.0085,
      0.0082, 0.008, 0.0078, 0.0076, 0.0074, 0.0072, 0.007, 0.0069, 0.007, 0.0071, 0.0071, 0.0071,
      0.0071, 0.0072, 0.0072, 0.0072, 0.0073, 0.0073, 0.0074, 0.0074, 0.0075, 0.0075, 0.0075,
      0.0075, 0.0075, 0.0074, 0.0074, 0.0073, 0]
  down:
    maturities: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25,
      26, 27, 28, 29, 30, 31, 32, 33, 34, 35, 36, 37, 38, 39, 40, 41, 42, 43, 44, 45, 46, 47, 48,
      49, 50, 90]
    values: [0.58, 0.51, 0.44, 0.4, 0.4, 0.38, 0.37, 0.38, 0.39, 0.4, 0.41, 0.42, 0.43, 0.44, 0.45, 0.47,
      0.48, 0.49, 0.49, 0.5, 0.49, 0.5, 0.51, 0.51, 0.52, 0.52, 0.53, 0.53, 0.53, 0.53, 0.53,
      0.53, 0.54, 0.54, 0.54, 0.54, 0.55, 0.55, 0.56, 0.57, 0.57, 0.58, 0.59, 0.61, 0.62, 0.62,
      0.63, 0.64, 0.64, 0.65, 0.2]
  down_shift:
    maturities: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25,
      26, 27, 28, 29, 30, 31, 32, 33, 34, 35, 36, 37, 38, 39, 40, 41, 42, 43, 44, 45, 46, 47, 48,
      49, 50, 60]
    values: [0.0116, 0.0099, 0.0083, 0.0074, 0.0071, 0.0067, 0.0063, 0.0062, 0.0061, 0.0061, 0.006,
      0.006, 0.0059, 0.0058, 0.0057, 0.0056, 0.0055, 0.0054, 0.0052, 0.005, 0.0049, 0.0049,
      0.0048, 0.0048, 0.0047, 0.0046, 0.0045, 0.0044, 0.0042, 0.0041, 0.004, 0.0039, 0.0037,
      0.0036, 0.0035, 0.0034, 0.0033, 0.0032, 0.0031, 0.003, 0.0029, 0.0028, 0.0027, 0.0026,
      0.0025, 0.0023, 0.0022, 0.0021, 0.0019, 0.0018, 0]

market_correlation:
  article: Article 164
  status: two_implementations
  rates_down:  # interest, equity, property, spread, currency
    - [1, 0.5, 0.5, 0.25, 0.25]
    - [0.5, 1, 0.75, 0.75, 0.25]
    - [0.5, 0.75, 1, 0.5, 0.25]
    - [0.25, 0.75, 0.5, 1, 0.25]
    - [0.25, 0.25, 0.25, 0.25, 1]

symmetric_adjustment:
  article: Article 172(4)
  status: text
  limit: 0.13

non_proportional:
  article: Article 117(3)
  status: one_source
  needs_cover: true

mcr:
  article: Articles 248 to 252, Annex XIX
  status: one_source
  segments:
    medical_expense: {provisions: 0.054, premium: 0.047}
    income_protection: {provisions: 0.131, premium: 0.08}
    workers_compensation: {provisions: 0.103, premium: 0.09}
    credit_suretyship: {provisions: 0.16, premium: 0.177}
    legal_expenses: {provisions: 0.052, premium: 0.078}
    assistance: {provisions: 0.203, premium: 0.06}
    health_reinsurance: {provisions: 0.159, premium: 0.159}
