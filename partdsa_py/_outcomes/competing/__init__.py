"""Competing risks: one cause is of interest, and other events rule it out."""
