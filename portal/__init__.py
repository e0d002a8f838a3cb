"""What all pages and the API share: who is calling, forms, figures in words, and sign-in."""

# Where a request's scope holds the time of its last byte. The server needs it before Django is up.
ARRIVED = "closeout.arrived"
