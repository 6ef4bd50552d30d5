- method: Jumps in a price history
  formula: '|r_t| > \max(\ln 1.8,\; 10\,\mathrm{med}\,|r|)'
  function: orsa_lib.inputs.markets.quality.series_warnings
  test: tests/inputs/test_quality.py::test_each_defect_raises_its_own_warning
  chapter: data_quality
  source: Judgement; a two-for-one split that was not adjusted for exceeds it
