- method: Rating thresholds
  formula: 'z_k = \Phi^{-1}(p_k)'
  function: orsa_lib.credit.thresholds.rating_thresholds
  test: tests/credit/test_published_examples.py::test_thresholds_of_a_bbb_issuer
  chapter: credit_var
  source: charbonneau
- method: Issuer correlations from indices
  formula: '\rho_{ij} = w_i^\top C\, w_j'
  function: orsa_lib.credit.factors.FactorModel
  test: tests/credit/test_published_examples.py::test_weights_and_correlation_of_two_issuers
  chapter: credit_var
  source: charbonneau
- method: Revaluation by rating
  formula: 'V_k = \sum_t c_t \frac{P(t)}{P(1)} e^{-s_k (t-1)}'
  function: orsa_lib.credit.revaluation.horizon_values
  test: tests/credit/test_published_examples.py::test_values_of_the_bbb_bond_by_new_rating
  chapter: credit_var
  source: charbonneau
- method: CreditMetrics simulation
  formula: 'X_i = w_i^\top F + \sqrt{1 - R_i^2}\,\varepsilon_i'
  function: orsa_lib.credit.portfolio.simulate_losses
  test: tests/credit/test_portfolio.py::test_simulation_agrees_with_the_exact_law_of_one_and_two_bonds
  chapter: credit_var
  source: charbonneau
- method: Exact deviation of the credit loss
  formula: '\mathrm{Cov}(L_i, L_j) = \sum_{n \ge 1} \rho_{ij}^n a_{i,n} a_{j,n}'
  function: orsa_lib.credit.exact.loss_moments
  test: tests/credit/test_portfolio.py::test_the_series_for_the_deviation_matches_the_two_issuer_law
  chapter: credit_var
  source: Mehler's formula
- method: Large-pool default rate
  formula: '\Phi\left(\frac{\Phi^{-1}(p) + \sqrt{\rho}\,\Phi^{-1}(q)}{\sqrt{1-\rho}}\right)'
  function: orsa_lib.credit.exact.large_pool_default_rate
  test: tests/credit/test_portfolio.py::test_a_large_pool_tends_to_vasiceks_limit
  chapter: credit_var
  source: Vasicek's limit
- method: Euler contributions to expected shortfall
  formula: '\mathrm{ES} = \sum_b E[L_b \mid L \ge \mathrm{VaR}]'
  function: orsa_lib.credit.contributions.contributions
  test: tests/credit/test_contributions.py::test_euler_contributions_add_up_to_the_expected_shortfall
  chapter: credit_var
  source: Euler's theorem
- method: Migration tied to the equity scenario
  formula: 'P(X < z \mid F) = \Phi\left(\frac{z - wF}{\sqrt{1 - w^2}}\right)'
  function: orsa_lib.credit.migration.Migration
  test: tests/credit/test_migration.py::test_a_bad_equity_year_downgrades_as_the_pool_formula_says
  chapter: projection
  source: charbonneau
- method: Normal quantiles of the credit loss
  formula: '\mu + \Phi^{-1}(q)\,\sigma'
  function: orsa_lib.credit.exact.Moments
  test: tests/studies/test_credit_var.py::test_the_tables_of_quantiles_and_of_correlations
  chapter: credit_var
  source: charbonneau
- method: Spread curves by rating
  formula: 's_k(t) = s + S_k(t) - S_j(t)'
  function: orsa_lib.studies.credit_var.values_by_rating
  test: tests/projection/test_instruments.py::test_spread_curves_give_the_values_of_creditmetrics
  chapter: credit_var
  source: charbonneau
