"""Many partitions as one predictor: bagging and boosting on the one search."""
