"""What members owe besides their contributions: demands, penalties, replenishment."""
