"""The parts of a study's report, one module for each topic."""
