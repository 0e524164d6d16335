"""Dataset folders and zips."""
