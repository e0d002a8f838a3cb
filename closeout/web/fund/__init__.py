"""The pages of the default fund, for operators and for members."""
