"""Steps by which one operator changes money: the others are told, or must approve."""
