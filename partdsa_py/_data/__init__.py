"""Tables and formulas in; a checked outcome and coded covariates out."""
