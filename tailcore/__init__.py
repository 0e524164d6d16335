"""Tail dependence between monitoring stations, by distance, year and station type."""
