"""The simulation study of the paper: `python -m validation.study`."""
