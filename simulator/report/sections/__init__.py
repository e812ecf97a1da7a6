"""One module for each kind of result, which tells it as a Document."""
