- method: Two-factor displaced CEV LIBOR market model
  formula: 'dF_k = \varphi(F_k)\,\sigma_k \cdot \left(\sum_{j \le k} \frac{\varphi(F_j)\,\sigma_j}{1 + F_j}\,dt + dW\right)'
  function: orsa_lib.risk_neutral.rates.RatesModel
  test: tests/risk_neutral/test_rates.py::test_a_lognormal_caplet_has_blacks_price_away_from_the_money
  chapter: esg_validation
  source: kabore
- method: Calibration to swaptions with frozen weights
  formula: '\sigma_N^2 \approx \frac{1}{T}\int_0^T \left|\sum_k w_k\,\varphi(F_k(0))\,\sigma_k(t)\right|^2 dt'
  function: orsa_lib.risk_neutral.calibration.fit_rates
  test: tests/risk_neutral/test_rates.py::test_simulated_swaptions_agree_with_the_formula
  chapter: esg_validation
  source: kabore
- method: Bachelier's option price
  formula: '\sigma\sqrt{T}\,(d\,\Phi(d) + \phi(d))'
  function: orsa_lib.risk_neutral.options.bachelier_call
  test: tests/risk_neutral/test_rates.py::test_bachelier_matches_quantlib
  chapter: esg_validation
  source: Bachelier's normal model
- method: Jarrow-Lando-Turnbull credit with a CIR risk premium
  formula: 'Q(t,T) = \Sigma\,\mathrm{diag}(e^{A_j - \pi_t B_j})\,\Sigma^{-1}'
  function: orsa_lib.risk_neutral.credit.CreditModel
  test: tests/risk_neutral/test_credit.py::test_each_mode_is_a_quantlib_cir_bond
  chapter: esg_validation
  source: kabore
- method: Equity with a volatility term structure
  formula: '\sigma(t) = \sigma_0 e^{-\alpha t} + \sigma_\infty(1 - e^{-\alpha t})'
  function: orsa_lib.risk_neutral.calibration.fit_equity
  test: tests/risk_neutral/test_rates.py::test_long_calls_are_repriced_only_if_the_fit_allows_for_rates
  chapter: esg_validation
  source: kabore
- method: Moment matching
  formula: '\tilde D(t) = D(t)\,P(0,t)/\bar D(t)'
  function: orsa_lib.risk_neutral.scenarios.MarketScenarios
  test: tests/risk_neutral/test_scenarios.py::test_moment_matching_reprices_everything_and_keeps_cash_consistent
  chapter: esg_validation
  source: kabore
- method: Martingale tests on a simultaneous band
  formula: '\max_k |\bar g_k|/s_k \le c'
  function: orsa_lib.risk_neutral.verdict.martingale_verdict
  test: tests/risk_neutral/test_verdict.py::test_sound_sets_are_rejected_about_as_often_as_the_level_says
  chapter: esg_validation
  source: Studentised bootstrap, with Westfall and Young's adjustment for many tests
- method: Risky bonds bought again at maturity
  formula: 'I_{t+u} = \frac{I_t}{v_i(t,T)} \sum_j M_{ij}\,v_j(t+u,\,T-u)'
  function: orsa_lib.risk_neutral.martingales.repurchase_gaps
  test: tests/risk_neutral/test_repurchase.py::test_one_path_follows_the_papers_recurrence
  chapter: esg_validation
  source: kabore
- method: Value in force by year
  formula: '\text{VIF}_t = E\left[\sum_{u \le t} D(u)\,\text{transfer}_u\right]'
  function: orsa_lib.savings.value_in_force.by_year
  test: tests/studies/test_value_in_force.py::test_a_cash_fund_earns_a_geometric_series
  chapter: esg_validation
  source: kabore
- method: Sensitivity to swaption volatility by zone, and the weights that follow
  formula: 'w_z \propto \frac{1}{n_z}\left|\frac{\partial\,\text{VIF}}{\partial \ln \sigma_z}\right|'
  function: orsa_lib.savings.value_in_force.sensitivities
  test: tests/studies/test_value_in_force.py::test_a_book_with_as_much_in_each_swaption_has_the_vega_of_its_quotes_and_equal_weights
  chapter: esg_validation
  source: kabore
- method: Volatility stress
  formula: '\text{VIF}((1 + r)\,\sigma) - \text{VIF}(\sigma)'
  function: orsa_lib.savings.value_in_force.stress
  test: tests/studies/test_value_in_force.py::test_the_stress_moves_simulated_option_prices_by_its_factor_and_leaves_the_others
  chapter: esg_validation
  source: Revaluation on common random numbers
- method: Model leakage
  formula: 'L = \text{assets} - \text{BE} - \text{VIF}'
  function: orsa_lib.studies.leakage.coalition_leakages
  test: tests/studies/test_leakage.py::test_default_leakage_is_noise_that_shrinks_with_the_root_of_the_size
  chapter: leakage
  source: kabore
- method: Control variates for the leakage
  formula: 'L^* = L + \sum_t \beta_t \cdot H_t\,\xi_t'
  function: orsa_lib.risk_neutral.controls.Controls
  test: tests/studies/test_leakage.py::test_controls_keep_a_bias_that_noise_hides_and_matching_removes
  chapter: leakage
  source: Regression on functions of the shocks, fitted on the other half of the scenarios
- method: Leakage of a variant from few scenarios
  formula: '\bar L^*_N + (\bar V^*_n - \bar L^*_n)'
  function: orsa_lib.studies.leakage.Game
  test: tests/studies/test_leakage.py::test_a_variant_on_the_first_scenarios_has_the_error_of_its_scatter
  chapter: leakage
  source: Two-level Monte Carlo
- method: Exact error of the coarse credit scheme
  formula: 'E\left[\prod_t e^{A - \pi_t B}\right]'
  function: orsa_lib.risk_neutral.credit.CreditModel
  test: tests/risk_neutral/test_credit.py::test_the_coarse_schemes_exact_error_is_the_simulated_one
  chapter: leakage
  source: The Laplace transform of the CIR process
- method: Proportional allocation
  formula: '\phi_i = L\,\frac{L(\{i\})}{\sum_j L(\{j\})}'
  function: orsa_lib.allocation.proportional
  test: tests/test_allocation.py::test_kabore_table_4_1_gives_credit_95_2_percent
  chapter: leakage
  source: kabore
- method: Marginal allocation
  formula: '\phi_i \propto L(M) - L(M \setminus i)'
  function: orsa_lib.allocation.marginal
  test: tests/test_allocation.py::test_marginal_keys_are_what_leaving_removes
  chapter: leakage
  source: kabore
- method: Shapley allocation
  formula: '\phi_i = \sum_{S \ni i} \frac{(s-1)!\,(m-s)!}{m!}\,(L(S) - L(S \setminus i))'
  function: orsa_lib.allocation.shapley
  test: tests/test_allocation.py::test_shapley_is_the_mean_over_orders_of_arrival
  chapter: leakage
  source: kabore
