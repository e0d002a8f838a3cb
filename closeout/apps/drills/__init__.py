"""What is stored of a drill: its house, its robots, and when those are to act."""
