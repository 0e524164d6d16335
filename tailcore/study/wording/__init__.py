"""What the lessons and the simulated examples say. Sentences are Markdown, and hold no user's text."""
