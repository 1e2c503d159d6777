"""The tree baselines: the search with additions only, pruned and cross-validated as in rpart."""
