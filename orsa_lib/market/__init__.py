"""Curves, bond pricing and ratings."""
