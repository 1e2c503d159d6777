"""Checks on data that can be analysed as they stand, but probably do not mean what they seem to.

Each gives a caution and changes nothing. They run at every fit, so they read names, extremes and small
samples first, and whole columns only to confirm a suspicion.
"""
