"""What all pages share: their shape, forms, navigation, and figures in words."""
