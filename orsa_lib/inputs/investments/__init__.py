"""The holdings, their issuers and their ratings."""
