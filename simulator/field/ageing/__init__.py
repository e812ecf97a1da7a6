"""Degradation apart from soiling, faults and weather, from any series of performance."""
