"""Several surveys of one plant: what changed, and what the plant has now."""
