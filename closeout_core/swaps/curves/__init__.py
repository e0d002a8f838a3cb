"""Discount and forward curves, from zero rates or bootstrapped from par swap rates."""
