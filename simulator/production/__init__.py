"""Solve: the energy of a plant with its faults and jobs. It reads no price."""
