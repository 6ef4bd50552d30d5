# An ORSA case. Rates and ratios are decimals (0.03 is 3%); file names start from this folder.
# Tables hold several dates side by side: for next year's report, add rows and change the date.
format: 1

company:
  name: Example Motor Insurance
  description: >-
    A fictitious motor insurer under Morocco's risk-based solvency rules. Its claims, premiums
    and markets are American.
  currency: USD
  unit: 1000        # every amount in the case is in thousands
  synthetic: true   # set to false once the figures are your own

valuation_date: 2007-12-31
seed: 1

market:
  prices:           # one wide file, or one file per series
    - ../../market/us_shares.csv
  equity_index: SP500
  rate_history:
    file: ../../market/us_treasury_par_yields.csv
    rates: par
    coupon_frequency: 2
    unit: percent
  # valuation_curve: EIOPA_RFR_20251231_Term_Structures.xlsx   # by default the rate history's
  extrapolation:
    ufr: 0.042
    last_liquid_point: 20
  spreads:          # columns named after ratings; the others are interpolated
    file: ../../market/us_credit_spreads.csv
    unit: percent

holdings: holdings.csv            # bonds, shares, property and cash
balance_sheet: balance_sheet.csv  # receivables, other liabilities, deferred tax, subordinated debt

regime:
  name: sbr
  euro_rate: 1.47  # US dollars per euro, for the absolute floor of the MCR; one rate serves every date
  # The published description of SBR lacks these groups, so they come from Solvency II.
  borrow: [module_correlation, spread, concentration, default, nonlife_correlation, line_lapse,
           operational, risk_margin, extrapolation, mcr, mcr_floor, tiers]

# Paid triangles, premiums and ultimates are one US group's Schedule P figures. They stand for this
# company's business before the treaties below. The plan, expenses and treaties are invented.
nonlife:
  name: Motor
  line_correlation: 0.5  # between lines in the projection; leave out for the regime's matrix
  lines:
    - name: Private motor
      segment: motor_liability
      triangle: {file: private_motor_paid.csv, cumulative: true}  # cut at the valuation date
      history: private_motor_history.csv  # with claim counts, frequency and cost are projected
      synthetic: contracts, claim counts, unearned premium and catastrophe charge
      real_claims: true                   # so later diagonals count in the hindsight chapter
      growth: 0.03                        # in contracts; or give planned_premiums: {2008: 62000}
      pricing: expected_cost              # or plan
      claim_size_variation: 1.5
      expense_ratio: 0.20
      claims_handling: 0.04
      stop_loss: {reinsurer: Reinsurer B, rating: A, attachment: 0.85, limit: 0.25, rate: 0.006}
      premium_sigma: standard             # in the SCR: standard, own or a decimal
      reserve_sigma: standard
    - name: Commercial motor
      segment: motor_liability
      triangle: {file: commercial_motor_paid.csv, cumulative: true}
      history: commercial_motor_history.csv
      synthetic: contracts, claim counts, unearned premium and catastrophe charge
      real_claims: true
      expense_ratio: 0.28
      claims_handling: 0.04
      quota_share: {reinsurer: Reinsurer A, rating: AA, share: 0.30, commission: 0.28}

plan:
  years: 5
  tax_rate: 0.35
  dividend_payout: 0.5
  asset_mix: {bonds: 0.8, equity: 0.2}

appetite:           # each statement must hold in every year of the plan, with its probability
  - {metric: solvency_ratio, threshold: 1.5, probability: 0.90}
  - {metric: solvency_ratio, threshold: 1.0, probability: 0.99}

actions:            # what management does in a year that starts below a solvency ratio
  - {action: cut_dividend, below: 1.7}

scenarios:
  count: 10000
  generator: gbm_vasicek
  shocks: standard  # or own

# The company's own text, as Markdown. Parts left out are listed in the report as still to be written.
# texts:
#   strategy: texts/strategy.md
#   governance: texts/governance.md
#   policy: texts/policy.md
#   risk_register: texts/risk_register.md
#   outlook: texts/outlook.md
#   actuarial_function: texts/actuarial_function.md
#   use: texts/use.md
#   decisions: texts/decisions.md
