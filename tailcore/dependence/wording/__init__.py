"""What a fit says: its notes, its findings and their titles."""
