"""What each member pays and why, and the report to the board."""
