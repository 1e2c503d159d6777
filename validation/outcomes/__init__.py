"""Evidence for competing risks and delayed entry."""
