"""Fluctuations of the current of the five-rate model, one file for each route. Routes take p = 1."""
