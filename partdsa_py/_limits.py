"""Limits that keep time and memory bounded. Past one, a fit is refused before it starts."""

MAX_GROUPS = 200
MAX_LEVELS = 1000
MAX_BRIER_TIMES = 200
MAX_CLASSES = 200
