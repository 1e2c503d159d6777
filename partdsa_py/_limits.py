"""Limits that keep time and memory bounded. Past one, a fit is refused before it starts."""

MAX_GROUPS = 200
MAX_LEVELS = 1000
MAX_BRIER_TIMES = 200
MAX_CLASSES = 200
MAX_MAGNITUDE = 1e50
"""Of outcomes and case weights, and its inverse too: a risk's standard error takes their fourth powers."""
