"""Our speed beside that of the peers, timed in turn in one run: `python -m validation.benchmark`."""
