"""From a folder of files to a validated case, cut at the valuation date."""
