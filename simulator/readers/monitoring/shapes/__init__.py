"""Records in other shapes, each turned into a row for each time and a column for each series."""
