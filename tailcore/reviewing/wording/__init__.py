"""The sentences and tables of the review and of episodes."""
