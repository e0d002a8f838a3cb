"""The views of the cleared book's pages."""
