"""The demo's own pages and its tour. No other installation has them."""
