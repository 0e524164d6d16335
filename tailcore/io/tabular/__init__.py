"""Bytes to tables: archives, encodings, file formats, numbers and dates."""
