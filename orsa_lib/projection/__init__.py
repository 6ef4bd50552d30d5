"""The one projection engine, its segments, risk appetite and stresses."""
