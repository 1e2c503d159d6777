"""Risk groups that a clinician can read, from censored survival data."""
