- method: Solvency capital requirement
  formula: '\mathrm{SCR} = \sqrt{\sum_{i,j} \rho_{ij} x_i x_j} + \mathrm{Op} + \mathrm{Adj}_{TP} + \mathrm{Adj}_{DT}'
  function: orsa_lib.capital.requirement.capital_requirement
  test: tests/capital/test_solvency.py::test_bscr_of_monnery
  chapter: standard_formula
  source: delegated2015
- method: Interest-rate shocks
  formula: 'r_{\mathrm{up}} = r + \max(s\,r,\ 0.01), \quad r_{\mathrm{down}} = r - s \max(r, 0)'
  function: orsa_lib.capital.shocks.shocked_curves
  test: tests/capital/test_shocks.py::test_current_rate_shocks_follow_articles_166_and_167
  chapter: standard_formula
  source: delegated2015
- method: Symmetric adjustment
  formula: '\mathrm{SA} = \frac{1}{2} \left(\frac{CI - AI}{AI} - 0.08\right)'
  function: orsa_lib.capital.shocks.symmetric_adjustment
  test: tests/capital/test_shocks.py::test_equity_fall_takes_the_symmetric_adjustment_within_its_corridor
  chapter: standard_formula
  source: delegated2015
- method: Spread shock
  formula: '\min(1,\ a + b\,(d - d_0))'
  function: orsa_lib.capital.shocks.spread_factor
  test: tests/capital/test_shocks.py::test_spread_factors_by_hand
  chapter: standard_formula
  source: delegated2015
- method: Concentration charge
  formula: '\sqrt{\sum_i g_i^2 \max(0,\ E_i - c_i A)^2}'
  function: orsa_lib.capital.shocks.concentration_charge
  test: tests/capital/test_shocks.py::test_concentration_by_hand_and_as_solvency2sf_has_it
  chapter: standard_formula
  source: delegated2015
- method: Spread charge on securitisations
  formula: '\min(1,\ b\,d)'
  function: orsa_lib.capital.shocks.spread_factor
  test: tests/projection/test_asset_charges.py::test_securitisations_take_the_factors_of_those_that_are_not_sts
  chapter: standard_formula
  source: delegated2015
- method: Concentration net of profit sharing
  formula: '\sqrt{\sum_i C_i^2 \left(1 - \sum_f w_{if}\, a_f\right)^2}'
  function: orsa_lib.projection.exposures.market_losses
  test: tests/projection/test_asset_charges.py::test_profit_sharing_absorbs_its_funds_part_of_each_name
  chapter: standard_formula
  source: delegated2015
- method: Premium and reserve charge
  formula: '3 \sqrt{\sum_{s,t} \rho_{st}\, \sigma_s V_s\, \sigma_t V_t}'
  function: orsa_lib.capital.lines.premium_reserve_charge
  test: tests/capital/test_modules.py::test_premium_and_reserve_charge_of_four_lines
  chapter: standard_formula
  source: delegated2015
- method: Catastrophe charge
  formula: '\sqrt{(\text{natural} + \text{property reinsurance})^2 + \text{man-made}^2 + \text{other}^2}'
  function: orsa_lib.capital.catastrophe.catastrophe_charge
  test: tests/capital/test_catastrophe.py::test_property_reinsurance_adds_to_the_natural_perils_and_the_rest_is_independent
  chapter: standard_formula
  source: delegated2015
- method: Geographical diversification
  formula: '0.75 + 0.25 \sum_r V_r^2 / (\sum_r V_r)^2'
  function: orsa_lib.capital.lines.geographical_factors
  test: tests/capital/test_catastrophe.py::test_volumes_of_70_and_30_in_two_regions_give_a_factor_of_0_895
  chapter: standard_formula
  source: delegated2015
- method: Life underwriting module
  formula: '\sqrt{\sum_{i,j} \rho_{ij} x_i x_j}'
  function: orsa_lib.capital.life.life_module
  test: tests/capital/test_modules.py::test_life_module_by_hand
  chapter: standard_formula
  source: delegated2015
- method: Counterparty default
  formula: '\sqrt{D_1^2 + 1.5\, D_1 D_2 + D_2^2}'
  function: orsa_lib.capital.counterparty.default_module
  test: tests/capital/test_modules.py::test_type1_default_agrees_with_solvency2sf
  chapter: standard_formula
  source: delegated2015
- method: Operational risk
  formula: '\min(0.3\, \mathrm{BSCR},\ \max(\mathrm{Op}_P, \mathrm{Op}_{TP}))'
  function: orsa_lib.capital.operational.operational_risk
  test: tests/capital/test_modules.py::test_operational_risk_takes_the_larger_gross_basis_under_its_cap
  chapter: standard_formula
  source: delegated2015
- method: Loss absorption of deferred tax
  formula: '-\max(0,\ \min(\tau L,\ \mathrm{DTL} + \tau F))'
  function: orsa_lib.capital.requirement.deferred_tax_adjustment
  test: tests/capital/test_solvency.py::test_deferred_tax_absorbs_up_to_the_liability_and_the_tax_on_future_profit
  chapter: standard_formula
  source: delegated2015
- method: Risk margin
  formula: 'c \sum_{t \ge 0} w_t\, \mathrm{SCR}(t)\, (1 + r_{t+1})^{-(t+1)}'
  function: orsa_lib.capital.risk_margin.risk_margin
  test: tests/capital/test_solvency.py::test_risk_margin_of_a_closed_book_by_hand
  chapter: standard_formula
  source: delegated2015
- method: Minimum capital requirement
  formula: '\max(\mathrm{floor},\ \min(\max(\mathrm{linear},\ 0.25\, \mathrm{SCR}),\ 0.45\, \mathrm{SCR}))'
  function: orsa_lib.capital.minimum.minimum_requirement
  test: tests/capital/test_solvency.py::test_a_composite_shares_its_scr_by_linear_mcr_as_article_252_says
  chapter: standard_formula
  source: delegated2015
- method: Tier limits
  formula: 'T_2 + T_3 \le 0.5\, \mathrm{SCR}, \quad T_3 \le 0.15\, \mathrm{SCR}'
  function: orsa_lib.capital.solvency.eligible_own_funds
  test: tests/capital/test_solvency.py::test_tier_limits_of_article_82
  chapter: standard_formula
  source: delegated2015
- method: Interest-rate shocks from 2027
  formula: 'r\,(1 + s) + b, \quad \max(\mathrm{floor},\ r\,(1 - s) - b)'
  function: orsa_lib.capital.shocks.shocked_curves
  test: tests/capital/test_shocks.py::test_2027_rate_shocks_give_the_published_test_values
  chapter: rules_2027
  source: Delegated Regulation (EU) 2026/269
- method: Modified duration of a bond
  formula: 'd = \frac{1}{V} \sum_t \frac{t\,c_t}{(1 + y_t)^{t + 1}}'
  function: orsa_lib.market.bonds.modified_durations
  test: tests/report/chapters/test_standard_formula.py::test_the_bonds_add_up_to_the_charges_and_their_durations_give_their_spread_shocks
  chapter: standard_formula
  source: delegated2015
