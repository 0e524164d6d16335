"""Tests for year, distance and type."""
