"""An uncensored number."""
