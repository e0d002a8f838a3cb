"""The forms of the cleared book."""
