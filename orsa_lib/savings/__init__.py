"""A with-profit savings fund: its asset-liability model, and fast stand-ins for that model."""
