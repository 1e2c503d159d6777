"""Models as versioned JSON. Loading one runs no code."""
