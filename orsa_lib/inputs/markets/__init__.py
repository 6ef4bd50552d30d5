"""Curves, prices and risk-neutral scenarios: their readers, and what a case takes from them."""
