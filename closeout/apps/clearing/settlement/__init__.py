"""The daily run, its statements and its margin calls."""
