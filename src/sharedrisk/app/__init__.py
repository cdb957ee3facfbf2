"""`serve`: the studies of one folder, in a browser."""
