"""The standard formula on arrays over scenarios: shocks, SCR, risk margin, MCR and own funds.

A regime is a data file; `orsa_lib.inputs.regimes` reads it.
"""
