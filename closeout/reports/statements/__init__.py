"""A member's statement and the board's report: each built once, then shown or printed."""
