"""Summaries, plots, pages and exports, made from plain findings."""
