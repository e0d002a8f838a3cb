"""What pages and API share about a request: who sent it, when it arrived, and how often."""

# Where a request's scope holds the time of its last byte. The server needs it before Django is up.
ARRIVED = "closeout.arrived"
