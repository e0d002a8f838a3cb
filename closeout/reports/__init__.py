"""Read models that pages and API share, and the documents made from them."""
