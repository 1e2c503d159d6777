"""Statistics that several kinds of outcome share, and what each kind must estimate and score."""
