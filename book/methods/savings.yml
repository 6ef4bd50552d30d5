- method: Asset-liability model of a savings fund
  formula: '\mathrm{BE} = \mathbb{E}\sum_t D_t\,(B_t + E_t)'
  function: orsa_lib.savings.model.run_off
  test: tests/savings/test_model.py::test_a_cash_fund_matches_the_geometric_series
  chapter: savings
  source: kabore
- method: Closed-form best estimate with dynamic lapses
  formula: '\frac{\eta + \mu\int_0^T e^{-\mu t}\theta(t)\,dt + e^{-\mu T}\theta(T)}{1+\eta}'
  function: orsa_lib.savings.closed_form.best_estimate_ratio
  test: tests/savings/test_closed_form.py::test_agrees_with_direct_simulation
  chapter: savings
  source: planchet2012
- method: Least-squares Monte Carlo
  formula: 'a^\top x + \sum_j b_j\sqrt{1 + (c_j^\top x)^2}'
  function: orsa_lib.savings.least_squares.fit_least_squares
  test: tests/studies/test_savings.py::test_the_proxy_in_use_meets_the_tolerance_on_held_out_states
  chapter: savings
  source: planchet2012
- method: Nested simulation sized by the conditional variance
  formula: 'n_i = \big(s_i / (\varepsilon\,\mathrm{BE}_i)\big)^2'
  function: orsa_lib.savings.nested.InnerModel
  test: tests/savings/test_nested.py::test_inner_samples_grow_with_the_conditional_variance
  chapter: savings
  source: planchet2012
- method: Adverse quantile paths and economic SCR
  formula: '\mathrm{SCR}_t = F_t - q_{0.5\%}\big(e^{-r_t}F_{t+1}\big)'
  function: orsa_lib.savings.quantile_paths.adverse_years
  test: tests/savings/test_quantile_paths.py::test_adverse_paths_match_the_lognormal_quantiles
  chapter: savings
  source: planchet2012
- method: Life shocks before and after profit sharing
  formula: '\max(\mathrm{BE}_\text{shocked} - \mathrm{BE},\,0)'
  function: orsa_lib.savings.life_risk.measure_life_risk
  test: tests/savings/test_life_risk.py::test_without_profit_sharing_net_losses_are_the_gross_ones
  chapter: savings
  source: delegated2015
