"""Codes and numbers to sentences, once, for pages, report and commands. It computes no statistics."""
