"""The regression of a rate on year, distance and type, and the replicates behind its bands."""
