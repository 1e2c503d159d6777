"""Guided groups and point scores: estimate each patient's risk first, then describe that estimate."""
