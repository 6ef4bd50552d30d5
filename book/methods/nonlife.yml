- method: Chain ladder and Mack's error
  formula: '\sum_j G_j^2 \sigma_j^2 \left(\hat C_j + \hat C_j^2 / S_j\right)'
  function: orsa_lib.nonlife.chain_ladder.chain_ladder
  test: tests/nonlife/test_chain_ladder.py::test_mack_matches_the_chainladder_package_on_clrd
  chapter: reserve_risk
  source: moroccan_orsa
- method: Merz and Wüthrich's one-year error
  formula: '\sum_j G_j^2 \sigma_j^2 D_j \left(1 + \frac{D_j}{S_j}\right) \left(1 + \frac{Y_j}{S_j + D_j}\right)^2'
  function: orsa_lib.nonlife.chain_ladder.chain_ladder
  test: tests/nonlife/test_chain_ladder.py::test_totals_match_r_chainladder
  chapter: reserve_risk
  source: delegated2015
- method: Re-reserving bootstrap
  formula: '\mathrm{CDR} = R_0 - \text{payments} - R_1'
  function: orsa_lib.nonlife.rereserving.rereserve
  test: tests/nonlife/test_rereserving.py::test_the_deviation_is_that_of_merz_and_wuthrich
  chapter: reserve_risk
  source: moroccan_orsa
- method: Mack's calendar-year and correlation tests
  formula: 'Z = \sum_k \min(L_k, S_k), \quad T = \sum_j w_j \rho_j'
  function: orsa_lib.nonlife.reserve_checks.reserve_checks
  test: tests/nonlife/test_reserve_checks.py::test_macks_two_tests_match_the_chainladder_package
  chapter: reserve_risk
  source: The chainladder package
- method: Premium risk by least squares
  formula: '\beta^2 = \frac{1}{T-1} \sum_t (U_t - \mu V_t)^2 / V_t'
  function: orsa_lib.nonlife.premium.fit_least_squares
  test: tests/nonlife/test_premium.py::test_known_parameters_are_recovered
  chapter: premium_risk
  source: moroccan_orsa
- method: Premium risk by lognormal likelihood
  formula: '\max \sum_t \left(-\ln\omega_t - \frac{(\ln U_t - m_t)^2}{2\omega_t^2}\right)'
  function: orsa_lib.nonlife.premium.fit_lognormal
  test: tests/nonlife/test_premium.py::test_the_lognormal_fit_maximises_scipys_likelihood
  chapter: premium_risk
  source: moroccan_orsa
- method: Premium risk by the regulation's method 1
  formula: '\mathrm{Var}[U_t] = \sigma^2 \left((1-\delta) \bar V V_t + \delta V_t^2\right)'
  function: orsa_lib.nonlife.premium.fit_regulatory
  test: tests/nonlife/test_premium.py::test_method_1_at_both_ends_of_delta
  chapter: premium_risk
  source: delegated2015
- method: Credibility blend
  formula: 'c\,\hat\sigma + (1-c)\,\sigma_{\text{standard}}'
  function: orsa_lib.nonlife.credibility.blend
  test: tests/nonlife/test_premium.py::test_credibility_follows_section_g
  chapter: premium_risk
  source: delegated2015
- method: Frequency and mean cost of claims
  formula: 'x_t = a + b t + g_t, \quad g_t = \varphi g_{t-1} + s \varepsilon_t'
  function: orsa_lib.nonlife.claims.fit_frequency_cost
  test: tests/nonlife/test_claims.py::test_frequency_and_cost_are_recovered_net_of_sampling_noise
  chapter: premium_risk
  source: moroccan_orsa
- method: Non-life projection with quota share and stop loss
  formula: '\min\left(\max\left((1-q) U - a (1-q) V, 0\right), l (1-q) V\right)'
  function: orsa_lib.projection.nonlife.NonLifeSegment
  test: tests/projection/test_nonlife.py::test_a_stop_loss_pays_its_layer_after_the_quota_share
  chapter: projection
  source: Treaty arithmetic
- method: Fitted tail
  formula: '\ln(f_j - 1) = a + b\,j \quad \text{or} \quad a + b \ln j'
  function: orsa_lib.nonlife.reserving.fitted_tail
  test: tests/nonlife/test_reserving.py::test_tails_and_bornhuetter_ferguson_match_the_chainladder_package
  chapter: reserve_risk
  source: The chainladder package
- method: Bornhuetter-Ferguson
  formula: 'C_i + q P_i (1 - 1/F_i)'
  function: orsa_lib.nonlife.reserving.ultimates
  test: tests/nonlife/test_reserving.py::test_tails_and_bornhuetter_ferguson_match_the_chainladder_package
  chapter: reserve_risk
  source: The chainladder package
- method: Premium volume of bound contracts
  formula: 'P \left(m + s\,m^2/2\right)'
  function: orsa_lib.projection.contracts.ContractTerms
  test: tests/projection/test_nonlife.py::test_bound_premiums_are_those_of_a_book_of_daily_contracts
  chapter: standard_formula
  source: delegated2015
- method: Expected default on recoverables
  formula: '\tfrac12 \frac{p}{1-p} \sum_t t\,v_t R_t'
  function: orsa_lib.nonlife.recoverables.collected
  test: tests/projection/test_nonlife.py::test_expected_default_by_hand
  chapter: standard_formula
  source: delegated2015
- method: Excess of loss on Poisson-Pareto large claims
  formula: '\mathrm{E}[R] = \lambda \int_r^{r+l} (u/x)^\alpha \, dx'
  function: orsa_lib.nonlife.layers.expected_recoveries
  test: tests/projection/test_layers.py::test_layer_recoveries_agree_with_the_closed_form_for_pareto_claims
  chapter: company
  source: Treaty arithmetic
- method: Catastrophes net of excess of loss
  formula: '\sum_e \left(X_e - \min(\max(X_e - r, 0), l)\right) + \text{reinstatement premiums}'
  function: orsa_lib.projection.event_cover.EventCover
  test: tests/projection/test_layers.py::test_two_event_years_keep_the_worse_and_a_shared_layer_sees_the_sum
  chapter: standard_formula
  source: delegated2015
