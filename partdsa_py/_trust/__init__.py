"""How far to trust the groups: new data, outer folds, permutations and resamples."""
