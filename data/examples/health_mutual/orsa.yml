# An ORSA case. Rates and ratios are decimals (0.03 is 3%); file names start from this folder.
# Tables hold several dates side by side: for next year's report, add rows and change the date.
format: 1

company:
  name: Example Health Mutual
  description: >-
    A fictitious mutual that covers its members' medical expenses under yearly contracts.
  currency: USD
  unit: 1000        # every amount in the case is in thousands
  synthetic: true   # set to false once the figures are your own

valuation_date: 2007-12-31
seed: 1

market:
  prices:           # one wide file, or one file per series
    - ../../market/us_shares.csv
    - ../../market/us_consumer_prices.csv
    - {file: ../../market/synthetic_property.csv, name: Property}
  equity_index: SP500
  property_index: Property
  synthetic: [Property]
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

health:
  accounts: health.csv
  claims_index: Medical prices
  expense_index: Consumer prices
  member_growth: 0.03
  premium_increase: 0.022     # the premium per member rises by this each year,
  repricing: 0.5              # plus this share of last year's medical inflation
  claims_volatility: 0.03     # how far a year's claims stray from the index
  provision_volatility: 0.05

regime:
  name: solvency2
  euro_rate: 1.47  # US dollars per euro, for the absolute floor of the MCR; one rate serves every date

plan:
  years: 3
  tax_rate: 0.25
  # asset_mix: {bonds: 0.7, equity: 0.2, cash: 0.1}   # by default today's

appetite:           # each statement must hold in every year of the plan, with its probability
  - {metric: solvency_ratio, threshold: 1.75, probability: 0.80}
  - {metric: loss_ratio, threshold: 0.85, probability: 0.80}

actions:            # what management does in a year that starts below a solvency ratio
  - {action: sell_equity, below: 1.6, share: 0.5}

scenarios:
  count: 10000
  generator: bootstrap

# The company's own text, as Markdown. Parts left out are listed in the report as still to be written.
texts:
  governance: texts/governance.md
  # strategy: texts/strategy.md
  # policy: texts/policy.md
  # risk_register: texts/risk_register.md
  # outlook: texts/outlook.md
  # actuarial_function: texts/actuarial_function.md
  # use: texts/use.md
  # decisions: texts/decisions.md
