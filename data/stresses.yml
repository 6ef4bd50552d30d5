# The stress tests of a case that states none. Every size is illustrative: no supervisor set them.
# A case of format 1 gets the first three scenarios, without `government_spreads` and `mortality`.
scenarios:
  - name: Financial crisis
    description: Risky assets fall, spreads widen, issuers are downgraded and rates drop.
    shocks:
      - {equity: -0.35, property: -0.2, currencies: -0.1, rates: -0.01, downgrade: 0.3,
         spreads: {AAA: 0.005, A: 0.015, BBB: 0.025, B: 0.06}, government_spreads: 0.0075}
  - name: Inflation and rising rates
    description: Prices run ahead of the plan for two years, rates jump and savers leave.
    shocks:
      - {rates: {1: 0.025, 10: 0.015}, equity: -0.15, spreads: 0.005, government_spreads: 0.005, mass_lapse: 0.2}
      - {year: 1, until: 2, inflation: 0.03}
  - name: Bad underwriting year
    description: Reserves prove short, new claims are heavy and a catastrophe strikes.
    shocks:
      - {reserves: 0.1, claims: 0.08, catastrophe_ratio: 0.05, mortality: 0.5}
  # From the end of 2021 to the end of 2022. Rates: the ECB's AAA spot curve. Shares: the CAC 40, 7,153 to 6,474.
  # Spreads: ICE BofA's US AAA, BBB and high-yield indices. Prices: the US CPI rose 6.5%, of which a plan holds 2%.
  - name: Rates and inflation as in 2022
    description: >-
      The moves of 2022 in the ECB's AAA curve, the CAC 40 and ICE BofA's US spreads, with that year's rise in US
      consumer prices less 2%.
    shocks:
      - {rates: {1: 0.032, 5: 0.029, 10: 0.027, 30: 0.023}, equity: -0.095, inflation: 0.045,
         spreads: {AAA: 0.0006, BBB: 0.005, B: 0.017}}
  - name: Markets and claims together
    description: A financial crisis and a bad underwriting year coincide.
    shocks:
      - {equity: -0.35, property: -0.2, currencies: -0.1, rates: -0.01, downgrade: 0.3,
         spreads: {AAA: 0.005, A: 0.015, BBB: 0.025, B: 0.06}, government_spreads: 0.0075,
         reserves: 0.1, claims: 0.08, catastrophe_ratio: 0.05, mortality: 0.5}
  - name: Cyber attack and reinsurer failure
    description: Systems must be rebuilt and customers compensated, while the largest reinsurer, if any, fails.
    shocks:
      - {operational_loss_ratio: 0.03, reinsurer_default: 0.5}
# Run only by a case that names them.
on_request:
  # Table 1.4 of Charbonneau's thesis (`charbonneau` in the bibliography). It prints the rate moves unsigned, and its
  # text calls them a fall. In the copy read both corporate rows are headed financial: the second is taken as the others.
  - name: EIOPA financial stress
    description: >-
      EIOPA's calibration as table 1.4 of Charbonneau's thesis reports it, for a balance sheet of 2013. It gives no
      move for ratings above A, which take that of A, nor for other countries, which take none.
    shocks:
      - equity: -0.21
        property: {commercial: -0.18, residential: -0.16}
        rates: {1: -0.0036, 5: -0.0062, 10: -0.0081, 15: -0.0086}
        government_spreads: {FR: 0.0038, IT: 0.0090, ES: 0.0065}
        financial_spreads: {A: 0.0206, BBB: 0.0262, BB: 0.0292, B: 0.0315, unrated: 0.0328}
        spreads: {A: 0.0134, BBB: 0.0169, BB: 0.0190, B: 0.0219, unrated: 0.0231}
climate:
  - name: Abrupt transition
    warming: 1.8
    transition:
      - {year: 1, equity: -0.15, property: -0.08, spreads: 0.005, downgrade: 0.1}
    claims: {health: 0.01, nonlife: 0.04}
    repriced: 0.5
    property: -0.02
    catastrophe_ratio: 0.01
  - name: Hot house
    warming: 3.5
    claims: {health: 0.04, nonlife: 0.15}
    repriced: 0.5
    property: -0.12
    catastrophe_ratio: 0.05
