- method: Historical bootstrap
  formula: 'S_1 = S_0 \exp(r^*_1 + \dots + r^*_n)'
  function: orsa_lib.real_world.bootstrap.fit_bootstrap
  test: tests/real_world/test_bootstrap.py::test_simulation_agrees_with_the_convolution
  chapter: equity_backtest
  source: monnery2014
- method: Block and stationary bootstraps
  formula: 'P(\text{new block}) = 1/L'
  function: orsa_lib.real_world.bootstrap.fit_bootstrap
  test: tests/real_world/test_bootstrap.py::test_stationary_blocks_end_with_the_stated_chance
  chapter: equity_backtest
  source: Politis and Romano's stationary bootstrap, with the block length of arch
- method: Pareto bootstrap
  formula: '\tilde e = \eta\,e^*,\quad \alpha = 2/(1 - x_m^2)'
  function: orsa_lib.real_world.bootstrap.fit_bootstrap
  test: tests/real_world/test_bootstrap.py::test_pareto_factor_has_the_pareto_law_and_keeps_the_variance
  chapter: equity_backtest
  source: monnery2014
- method: Markov bootstrap
  formula: '\tilde e_t = k_{M_t}\,e^* / \sqrt{1 + \pi(k^2 - 1)}'
  function: orsa_lib.real_world.crisis.fit_crisis_chain
  test: tests/real_world/test_bootstrap.py::test_markov_variant_keeps_the_variance_that_monnery_2014_nearly_triples
  chapter: equity_backtest
  source: monnery2014
- method: GARCH-filtered bootstrap
  formula: '\sigma_{t+1}^2 = \omega + (\alpha + \gamma\,\mathbf{1}_{e_t < 0})\,e_t^2 + \beta\,\sigma_t^2'
  function: orsa_lib.real_world.garch.fit_garch
  test: tests/real_world/test_bootstrap.py::test_filtered_variance_follows_archs_forecasts
  chapter: equity_backtest
  source: GJR-GARCH, as fitted by arch
- method: Geometric Brownian motion
  formula: 'S_t = S_0 \exp((\mu - \sigma^2/2)\,t + \sigma W_t)'
  function: orsa_lib.real_world.gbm.fit_gbm
  test: tests/real_world/test_gbm.py::test_risk_measures_match_the_lognormal_law
  chapter: equity_backtest
  source: monnery2014
- method: Kupiec's test
  formula: 'LR = 2\ln\frac{(x/n)^x (1 - x/n)^{n-x}}{p^x (1-p)^{n-x}}'
  function: orsa_lib.real_world.coverage.kupiec
  test: tests/real_world/test_coverage.py::test_monnery_2014_backtest
  chapter: equity_backtest
  source: monnery2014
- method: Independence and conditional coverage
  formula: 'LR_{cc} = LR + LR_{ind}'
  function: orsa_lib.real_world.coverage.coverage
  test: tests/real_world/test_coverage.py::test_mathworks_conditional_coverage_example
  chapter: equity_backtest
  source: Christoffersen's tests
- method: Variance ratio
  formula: 'VR = \operatorname{Var}(r_1 + \dots + r_n) / (n \operatorname{Var} r)'
  function: orsa_lib.real_world.checks.variance_ratio
  test: tests/real_world/test_checks.py::test_variance_ratio_matches_arch
  chapter: equity_backtest
  source: Lo and MacKinlay's test
- method: Torus, mixed torus and Sobol samplers
  formula: 'z_k = \operatorname{frac}(k\sqrt{p})'
  function: orsa_lib.real_world.samplers.uniforms
  test: tests/real_world/test_samplers.py::test_error_of_the_normal_quantile_matches_an_independent_measurement
  chapter: sampling
  source: monnery2014
- method: Joint bootstrap of market factors
  formula: '\Delta x = d + \sqrt{VR}\,\textstyle\sum_i (x^*_i - \bar x)'
  function: orsa_lib.real_world.generator.bootstrap_generator
  test: tests/real_world/test_generator.py::test_scenarios_average_to_the_central_path
  chapter: projection
  source: monnery2014
- method: GBM-Vasicek generator
  formula: 'dr = \kappa(\theta - r)\,dt + \sigma\,dW,\quad d\langle W_i, W_j\rangle = \rho_{ij}\,dt'
  function: orsa_lib.real_world.generator.gbm_vasicek_generator
  test: tests/real_world/test_generator.py::test_correlations_are_those_of_the_history
  chapter: projection
  source: moroccan_orsa
- method: Margins of the anchored generator
  formula: 'T(z) = \frac{e^{gz} - 1}{g}\,e^{hz^2/2},\quad \varepsilon = \sigma\,\frac{T(z) - E[T]}{\operatorname{sd}[T]}'
  function: orsa_lib.real_world.margins.Margin
  test: tests/real_world/test_anchored.py::test_margins_have_the_quantiles_of_the_closed_form
  chapter: projection
  source: Tukey's g-and-h distribution; the constants are judgement
- method: Student copula of the market factors
  formula: 'z_i = \Phi^{-1}\big(t_\nu(n_i / \sqrt{\chi^2_\nu/\nu})\big),\quad \tau_{ij} = \tfrac{2}{\pi}\arcsin\rho_{ij}'
  function: orsa_lib.real_world.copula.StudentCopula
  test: tests/real_world/test_anchored.py::test_kendalls_tau_is_that_of_an_elliptical_copula
  chapter: projection
  source: Demarta and McNeil, The t copula and related copulas
- method: Anchored generator
  formula: 'x_{t+1} = x_0 + e^{-\kappa}(x_t - x_0) + \varepsilon,\quad r = f + s\ln(1 + e^{(x - f)/s})'
  function: orsa_lib.real_world.anchored.AnchoredGenerator
  test: tests/real_world/test_anchored.py::test_rates_and_spreads_have_the_variance_of_a_reverting_process
  chapter: projection
  source: Black's shadow rate, with a soft floor; the constants are judgement
- method: Ranks of resampled years
  formula: 'u \leftarrow \rho v + \sqrt{\tfrac{1-\rho^2}{1-c^2}}\,(u - cv),\quad z = \Phi^{-1}\big(F(u/\sqrt{\chi^2_\nu/\nu})\big)'
  function: orsa_lib.real_world.resampled.ResampledCopula
  test: tests/real_world/test_blending.py::test_scores_are_standard_normal_and_extreme_together
  chapter: projection
  source: Politis and Romano, The stationary bootstrap
- method: Blend of measured and stated volatility
  formula: '\sigma^2 = w s^2 + (1 - w)\sigma_0^2,\quad w = n/(n + n_0)'
  function: orsa_lib.real_world.blending.with_history
  test: tests/real_world/test_blending.py::test_volatility_blends_the_measured_and_the_stated
  chapter: projection
  source: A credibility weight; the constants are judgement
- method: Continuous ranked probability score
  formula: '\mathbb{E}|X - y| - \tfrac{1}{2}\mathbb{E}|X - X^\prime|'
  function: orsa_lib.real_world.forecasts.crps
  test: tests/real_world/test_forecasts.py::test_crps_of_a_normal_law_has_its_closed_form
  chapter: yearly_backtest
  source: Gneiting and Raftery, Strictly proper scoring rules, prediction, and estimation
- method: Quantile loss
  formula: '(y - q)(\alpha - \mathbf{1}_{y < q})'
  function: orsa_lib.real_world.forecasts.quantile_loss
  test: tests/real_world/test_forecasts.py::test_quantile_loss_is_lowest_at_the_true_quantile
  chapter: yearly_backtest
  source: Koenker and Bassett, Regression quantiles
