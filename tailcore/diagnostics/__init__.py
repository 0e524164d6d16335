"""Checks on a network's fit: the threshold, the shape of the tail, single months, and a second solver."""
