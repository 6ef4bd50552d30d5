- method: Charges carried from the return
  formula: '\mathrm{part}(t) = a\,R(t) + b\,D(t)/D(0), \quad \mathrm{part}(0) = \mathrm{filed}'
  function: orsa_lib.capital.filed.fit_anchor
  test: tests/filing/test_opening.py::test_every_filed_figure_is_the_opening_one
  chapter: reconciliation
  source: Calibration to the filed return
- method: Assets held by class
  formula: '\min_{-1 \le x \le 1} \left| \mathrm{SCR}_{\mathrm{market}}(x) - \mathrm{filed} \right|'
  function: orsa_lib.inputs.filing.fit.fit
  test: tests/filing/test_opening.py::test_a_larger_filed_market_module_means_riskier_assets_up_to_a_bound
  chapter: reconciliation
  source: Calibration to the filed return
- method: Lines from volumes
  formula: 'p_k = (1 - q)\,q^{k}, \quad q = 1 - \frac{1}{s + 1/2}'
  function: orsa_lib.inputs.business.line_models.line_from_volumes
  test: tests/filing/test_plan.py::test_a_line_in_run_off_pays_its_provisions_and_loses_its_charge
  chapter: reconciliation
  source: Geometric run-off with mean delay s
- method: Life lines without contracts
  formula: 'G = c \sum_{k \ge 1} q^{k-1} P(k), \quad B = \max\left(B_0 + \beta\,\Delta(A - G),\ 0\right)'
  function: orsa_lib.projection.life.LifeLine
  test: tests/filing/test_life.py::test_profit_sharing_absorbs_its_share_until_the_discretionary_benefits_are_spent
  chapter: reconciliation
  source: Geometric run-off with a fixed share of losses absorbed
- method: Life lines from cash flows
  formula: '\mathrm{BE} = \sum_t (B_t + E_t - \Pi_t)\,P(t), \quad L = \sum_t (B_t + E_t)\,P(t) \left(\prod_{s \le t} \frac{1 - 0.8\,q_s}{1 - q_s} - 1\right)'
  function: orsa_lib.projection.life_table.CashFlowLine
  test: tests/filing/test_life_cash_flows.py::test_an_annuity_has_the_value_and_the_longevity_charge_of_its_life_table
  chapter: standard_formula
  source: Delegated Regulation 2015/35, Articles 93, 138 to 141 and 153 to 158
- method: Stated sensitivities
  formula: '\mathrm{BE}^* = \mathrm{BE} + \sum_f u_f(x_f), \quad \mathrm{SCR}^* = \mathrm{SCR}\,\exp \sum_f v_f(x_f)'
  function: orsa_lib.assembly.stated_sensitivities.with_sensitivities
  test: tests/filing/test_life.py::test_stated_sensitivities_are_reproduced_and_leave_the_plan_alone
  chapter: reconciliation
  source: Interpolation between the stated moves
- method: Volatility adjustment
  formula: '\mathrm{VA}_t = \mathrm{VA}_0 + \alpha\,(w_g\,\Delta s_g + w_c\,\Delta s_c)'
  function: orsa_lib.market.volatility_adjustment.VolatilityAdjustment
  test: tests/filing/test_life.py::test_the_adjustment_enters_best_estimates_only_and_follows_spreads_unless_held
  chapter: reconciliation
  source: delegated2015
- method: Position without the volatility adjustment
  formula: '\Delta F(t) = \Delta F_{\mathrm{model}}(t) + \left(\Delta F_{\mathrm{filed}} - \Delta F_{\mathrm{model}}(0)\right) \mathrm{BE}(t)/\mathrm{BE}(0)'
  function: orsa_lib.studies.projection.without_adjustment.without_adjustment
  test: tests/filing/test_reconciliation.py::test_the_path_without_the_adjustment_starts_at_the_filed_figure
  chapter: reconciliation
  source: Revaluation on the basic curve
- method: Budget on the central path
  formula: 'C_t = C_t^{\mathrm{budget}}\,\varepsilon_t\,I_t / I_t^{\mathrm{central}}'
  function: orsa_lib.inputs.business.line_models.with_plan
  test: tests/filing/test_plan.py::test_the_central_path_gives_the_budget
  chapter: reconciliation
  source: Scenarios centred on the budget
- method: Worth of a default
  formula: '\rho(\theta^\prime) - \rho(\theta)'
  function: orsa_lib.studies.reconciliation.worth.worth_of_defaults
  test: tests/filing/test_reconciliation.py::test_a_default_is_worth_what_stating_its_alternative_does
  chapter: reconciliation
  source: One assumption at a time, on common random numbers
- method: SCR rolled to a later return
  formula: '\mathrm{part}_1 = a\,R_1 + b\,D_1/D_0'
  function: orsa_lib.calc.roll.roll
  test: tests/filing/test_plan.py::test_a_company_that_grows_evenly_rolls_to_that_multiple_of_its_scr
  chapter: reconciliation
  source: Calibration to the filed return
