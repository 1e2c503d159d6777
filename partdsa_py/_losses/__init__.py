"""Censoring models, and each loss as response columns and weights."""
