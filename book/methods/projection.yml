- method: Own funds rolled through the plan
  formula: 'F_t = F_{t-1} + R_t - D_t + K_t'
  function: orsa_lib.projection.engine.project
  test: tests/studies/test_projection_study.py::test_identities_hold_in_every_scenario_and_year
  chapter: projection
  source: monnery2014
- method: Bonds aged and repriced in each scenario
  formula: 'V = \sum_k c_k\,P(k)\,e^{-(s + s_j)\,k}'
  function: orsa_lib.projection.pricing.price_years
  test: tests/projection/test_engine.py::test_a_rise_in_rates_reprices_the_aged_bond
  chapter: projection
  source: monnery2014
- method: Health claims
  formula: 'C_t = C_0\,(m_t/m_0)\,(I_t/I_0)\,\varepsilon_t'
  function: orsa_lib.projection.health.HealthSegment
  test: tests/projection/test_engine.py::test_first_year_of_the_health_mutual
  chapter: projection
  source: monnery2014
- method: Probability of meeting an appetite statement
  formula: '\hat p_t = \frac{1}{n} \sum_{s=1}^n 1\{X_{s,t} \ge a\}'
  function: orsa_lib.projection.appetite.assess
  test: tests/studies/test_projection_study.py::test_appetite_counts_each_year_and_all_years
  chapter: projection
  source: monnery2014
- method: Size of a remedy
  formula: '\min_{k,t} \left( q_{1-p_k}[X_{k,t}(x)] - a_k \right) = 0'
  function: orsa_lib.projection.solver.solve
  test: tests/studies/test_solvency_needs.py::test_rerunning_with_a_solved_measure_just_meets_the_appetite
  chapter: solvency_needs
  source: Secant method on common random numbers
- method: An appetite statement on the whole path
  formula: 'q_{1-p}\left[\min_t X_t(x)\right] - a = 0'
  function: orsa_lib.projection.solver.margin
  test: tests/studies/test_solvency_needs.py::test_solver_finds_the_quantile_of_the_worst_of_four_independent_years
  chapter: solvency_needs
  source: The quantile of each scenario's worst year
- method: Range of the solvency need
  formula: 'g_A(x) = g(x) + \hat g_A(x) - \hat g(x) = 0'
  function: orsa_lib.studies.solvency_needs.run
  test: tests/studies/test_solvency_needs.py::test_each_alternatives_need_meets_the_appetite_once_that_setting_is_entered
  chapter: solvency_needs
  source: A control variate on common random numbers
- method: Limits by asset class
  formula: '\Delta_i = \lambda\,\frac{-g(0)}{h_i}\,\frac{S_i}{\sum_j S_j}'
  function: orsa_lib.projection.limits.limit_changes
  test: tests/studies/test_solvency_needs.py::test_limits_of_planchet_and_juillard
  chapter: solvency_needs
  source: planchet2012
- method: Floating-rate notes
  formula: 'V = \sum_k \bigl[c_k\,P(k) + N_k\,(P(k-1) - P(k))\bigr]\,e^{-s\,k}'
  function: orsa_lib.projection.pricing.price_years
  test: tests/projection/test_instruments.py::test_a_floater_is_valued_and_shocked_as_by_quantlib
  chapter: projection
  source: Coupons at the forward rates
- method: Grouping of a long list of assets
  formula: 'c_G(k) = \sum_{b \in G} c_b(k)\,e^{-(s_b - s_G)\,k}'
  function: orsa_lib.inputs.investments.holdings.bonds
  test: tests/inputs/test_grouping.py::test_grouping_keeps_the_scr_and_each_of_its_parts
  chapter: projection
  source: The same list, line by line
