"""The league: every method on the same outer folds of real cohorts."""
