"""What all pages and the API share: who is calling, forms, figures in words, and sign-in."""
