"""Evidence: the simulation study, real cohorts and benchmarks. Not part of the wheel."""
