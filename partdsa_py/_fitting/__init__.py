"""From a data set to chosen groups: folds, searches, the choice of size, and the fit that results."""
