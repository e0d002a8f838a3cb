"""The views of the operators' pages."""
