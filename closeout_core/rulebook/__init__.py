"""The Default Rules as pure functions over frozen values."""
