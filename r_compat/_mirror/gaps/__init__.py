"""R's search for training data with missing covariates, or gaps.

R gives every gap a provisional value, a stand-in, and boxes claim rows by their observed values and their
stand-ins alike. Each move gives some gaps new stand-ins, so a row can leave a box that the move did not touch.
The compiled search keeps only sums for each box and cannot follow that. This one works on the rows.
"""
