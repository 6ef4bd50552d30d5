"""Rating migration and default of a bond portfolio, after CreditMetrics."""
