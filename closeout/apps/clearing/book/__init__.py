"""The accounts of the cleared book, their positions and their margin."""
