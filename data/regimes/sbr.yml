# Morocco's Solvabilité Basée sur les Risques, as an actuarial thesis reports the supervisor's draft
# (`moroccan_orsa` in the bibliography). Nothing here was checked against the circular. A case supplies
# the groups that the thesis lacks, or borrows them from Solvency II.
title: SBR (Morocco)

market_correlation:
  article: Thesis, table 3.1
  status: thesis
  rates_up: &market  # interest, equity, property, spread, currency
    - [1, 0.25, 0.25, 0, 0.25]
    - [0.25, 1, 0.25, 0.25, 0.25]
    - [0.25, 0.25, 1, 0, 0.25]
    - [0, 0.25, 0, 1, 0.25]
    - [0.25, 0.25, 0.25, 0.25, 1]
  rates_down: *market

interest:
  article: Thesis, table 3.2
  status: thesis
  note: The table ends at 20 years; its last shocks are kept beyond. Negative rates are not shocked.
  up:
    maturities: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20]
    values: [0.28, 0.3, 0.31, 0.31, 0.32, 0.32, 0.32, 0.31, 0.3, 0.29, 0.29, 0.28, 0.28, 0.28, 0.28,
      0.27, 0.27, 0.26, 0.26, 0.25]
  down:
    maturities: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20]
    values: [0.34, 0.37, 0.38, 0.39, 0.39, 0.39, 0.39, 0.39, 0.39, 0.39, 0.39, 0.39, 0.39, 0.38, 0.37,
      0.37, 0.36, 0.36, 0.36, 0.36]

equity:
  article: Thesis, table 3.3
  status: thesis
  note: Type 1 stands for listed shares and type 2 for unlisted ones. All classes fall together.
  correlation: 1
  classes:
    type1: {fall: 0.28}
    long_term_type1: {fall: 0.16}
    type2: {fall: 0.35}
    long_term_type2: {fall: 0.20}
    infrastructure: {fall: 0.16}
    infrastructure_corporate: {fall: 0.16}

property:
  article: Thesis, section 3.2
  status: thesis
  fall: 0.15

currency:
  article: Thesis, table 3.4
  status: thesis
  shock: 0.20
  by_currency: {EUR: 0.10}

premium_reserve:
  article: Thesis, section 3.2
  status: thesis
  multiple: 3
  premium_volume: earned_and_unearned

nonlife_sigmas:
  article: Thesis
  status: thesis
  note: The motor liability reserve figure is stated for damage and implied for injury.
  segments:
    motor_liability: {premium: 0.07, reserve: 0.085}
    other_motor: {premium: 0.09, reserve: 0.12}

non_proportional:
  article: Thesis, section 3.2
  status: thesis
  note: Its premium charge has no factor for non-proportional reinsurance.
  factor: 1
  segments: []
  needs_cover: false
