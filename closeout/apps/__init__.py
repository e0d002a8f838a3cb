"""What follows from an auction, each a Django app: the committee, the books and the fund."""
