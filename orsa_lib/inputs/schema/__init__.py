"""The keys of orsa.yml, one module per subject."""
