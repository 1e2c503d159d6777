"""Delayed entry: right-censored times of rows that come under observation late."""
