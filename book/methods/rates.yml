- method: Zero rates from par yields
  formula: 'P_n = \frac{1 - y_n \sum_{k<n} \delta_k P_k}{1 + y_n \delta_n}'
  function: orsa_lib.market.par.par_to_zero
  test: tests/market/test_par.py::test_zero_rates_match_quantlibs_bootstrap_of_par_bonds
  chapter: interest_rates
  source: Par bond identity
- method: Smith-Wilson extrapolation
  formula: 'P(t) = e^{-\omega t} + \sum_j \zeta_j W(t, u_j)'
  function: orsa_lib.market.smith_wilson.smith_wilson
  test: tests/outside/test_eiopa_curves.py::test_smith_wilson_matches_the_published_curve_within_a_basis_point
  chapter: interest_rates
  source: EIOPA's risk-free rate term structures
- method: Extrapolation from a first smoothing point
  formula: 'f(F, F+h) = \omega + (\mathrm{LLFR} - \omega)\frac{1 - e^{-ah}}{ah}'
  function: orsa_lib.market.smoothing_point.extrapolate_to_ufr
  test: tests/market/test_smoothing_point.py::test_prices_are_the_integral_of_a_forward_rate_that_decays_to_the_ultimate_one
  chapter: rules_2027
  source: Delegated Regulation (EU) 2026/269
- method: Shifted Cox-Ingersoll-Ross model
  formula: 'dx = a(b - x)\,dt + \sigma\sqrt{x}\,dW, \quad x = r + s'
  function: orsa_lib.real_world.cir.fit_cir
  test: tests/real_world/test_cir.py::test_prices_match_quantlib
  chapter: interest_rates
  source: monnery2014
- method: Bootstrap of the whole curve
  formula: 'z_1(\tau) = z_0(\tau) + \sum_k \Delta z_{d_k}(\tau)'
  function: orsa_lib.real_world.curve_bootstrap.bootstrap_curve
  test: tests/real_world/test_curve_bootstrap.py::test_a_year_has_the_variance_of_its_days_and_whole_rows_keep_the_curves_shape
  chapter: interest_rates
  source: monnery2014
- method: Vasicek rate shocks
  formula: '\kappa = -\frac{\ln\beta}{\Delta t}, \quad \theta = \frac{\alpha}{1-\beta}, \quad \sigma^2 = \frac{2\kappa\,\mathrm{Var}(\varepsilon)}{1-\beta^2}'
  function: orsa_lib.real_world.vasicek.fit_vasicek
  test: tests/real_world/test_vasicek.py::test_the_fit_recovers_annual_parameters_at_any_frequency
  chapter: market_shocks
  source: moroccan_orsa
- method: CAPM bootstrap
  formula: 'r_i = \alpha_i + \beta_i m + \varepsilon_i'
  function: orsa_lib.real_world.capm.bootstrap_capm
  test: tests/real_world/test_capm.py::test_one_holding_falls_like_a_lognormal_whose_mean_is_uncertain
  chapter: market_shocks
  source: moroccan_orsa
