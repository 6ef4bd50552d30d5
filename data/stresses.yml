# The stress tests of a case that states none. Every size is illustrative: no supervisor set them.
# A case of format 1 gets them without `government_spreads` and `mortality`.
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
