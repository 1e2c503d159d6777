"""What each group predicts, with its uncertainty, and scores on new data."""
