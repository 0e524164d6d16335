"""What an import says: of one table, of its doubts, and of what it read."""
