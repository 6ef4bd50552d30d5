- method: Own capital from the projection's first year
  formula: 'K = X - T(X),\quad X = \mathrm{VaR}_{99.5\%}\left(E[F_1] - F_1\right) + W'
  function: orsa_lib.studies.deviation.run
  test: tests/studies/test_first_year.py::test_the_loss_is_that_of_the_projection_s_basic_own_funds
  chapter: deviation
  source: The projection engine
- method: Relief not taken in own capital
  formula: 'W = A\left(\max(x_i, x_i^{\mathrm{least}})\right) - A(x_i)'
  function: orsa_lib.studies.deviation.first_year.Reading
  test: tests/studies/test_first_year.py::test_calm_markets_are_made_good_with_or_without_history
  chapter: deviation
  source: The standard formula's total before tax
- method: Significance of a deviation
  formula: '\left|\mathrm{SCR}(x_i^{\mathrm{own}}) - \mathrm{SCR}\right| \ge s \cdot \mathrm{SCR}'
  function: orsa_lib.studies.deviation.run
  test: tests/studies/test_deviation.py::test_an_effect_is_the_change_in_the_scr_under_the_own_shock
  chapter: deviation
  source: delegated2015
- method: Tail correlation
  formula: '\rho = \frac{\mathrm{VaR}(A + B)^2 - \mathrm{VaR}(A)^2 - \mathrm{VaR}(B)^2}{2\,\mathrm{VaR}(A)\,\mathrm{VaR}(B)}'
  function: orsa_lib.studies.deviation.own_capital.tail_correlation
  test: tests/studies/test_deviation.py::test_tail_correlation_of_normal_risks_is_their_correlation
  chapter: deviation
  source: monnery2014
- method: Own capital for market risk in format 1
  formula: '\sqrt{J^2 + 2\rho\,J\,U + U^2}'
  function: orsa_lib.studies.deviation.own_capital.OwnModel
  test: tests/studies/test_deviation.py::test_own_capital_is_the_scr_if_risks_are_normal_as_the_formula_assumes
  chapter: deviation
  source: Joint simulation within the standard formula
- method: Euler and Shapley shares of own capital
  formula: 'K = \sum_i w_i\,\frac{\partial K}{\partial w_i}'
  function: orsa_lib.studies.deviation.allocation.allocate
  test: tests/studies/test_deviation.py::test_allocations_of_normal_risks_match_their_closed_forms
  chapter: deviation
  source: Euler's theorem and Shapley's value
- method: Rank of an outcome in its forecast
  formula: 'u = \frac{1}{n} \sum_k \mathbf{1}(X_k < x)'
  function: orsa_lib.studies.hindsight.placing.place
  test: tests/studies/test_hindsight.py::test_an_outcome_is_ranked_and_judged_on_both_sides
  chapter: hindsight
  source: Probability integral transform
- method: The plan on the real market path
  formula: 'F_t = F_{t-1} + \text{result}_t - \text{dividends}_t + \text{capital raised}_t'
  function: orsa_lib.studies.hindsight.solvency.replayed
  test: tests/studies/test_hindsight.py::test_replaying_the_expected_path_gives_the_central_projection
  chapter: hindsight
  source: The projection engine
- method: Claims run-off against the chain ladder
  formula: '\sum_i \left(C_{i,\,a_i + t} - \hat{C}_{i,\,a_i + t}\right)'
  function: orsa_lib.studies.hindsight.claims.run_off
  test: tests/studies/test_hindsight.py::test_run_off_by_hand
  chapter: hindsight
  source: Mack's chain ladder
