"""Checks on data that can be analysed as they stand, but probably do not mean what they seem to."""
