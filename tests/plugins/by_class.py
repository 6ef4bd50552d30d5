"""The overrides with which `euro_mutual` is a return with no list of assets."""

BY_CLASS = {"holdings": None, "funds": {}, "filing.assets": {"government_below_aa": 0.6}}
