"""Decisions about a network: its pairs, regions, stand-ins, doubtful stations and episodes.

The package is not called ``review``, since importing it would then hide the function ``tailcore.review``.
"""
