"""Agencies' tables to a Network."""
