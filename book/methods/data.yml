- method: Jumps in a price history
  formula: '|r_t| > \max(\ln 1.8,\; 10\,\mathrm{med}\,|r|)'
  function: orsa_lib.inputs.markets.quality.series_warnings
  test: tests/inputs/test_quality.py::test_each_defect_raises_its_own_warning
  chapter: data_quality
  source: Judgement; a two-for-one split that was not adjusted for exceeds it
- method: Coupon of a listed bond
  formula: 'c = \frac{\text{accrued}}{N\,\tau} \quad\text{or}\quad c = \frac{y\,(P (1 + y)^T - 1)}{(1 + y)^{\lceil T \rceil} - 1}'
  function: orsa_lib.inputs.investments.bond_terms.estimate_terms
  test: tests/inputs/investments/test_asset_list.py::test_terms_are_estimated_and_marked
  chapter: data_quality
  source: Judgement; S.06.02 gives no coupon
- method: Look-through of a fund
  formula: 'V_i = w_i\,V_{\text{fund}}'
  function: orsa_lib.inputs.investments.look_through.look_through
  test: tests/inputs/investments/test_look_through.py::test_a_fund_is_the_same_as_its_contents_held_directly
  chapter: data_quality
  source: delegated2015
