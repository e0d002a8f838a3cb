"""The pages of the cleared book, for operators and for members."""
