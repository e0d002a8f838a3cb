"""The loss account of a default, its waterfall, and what each member is told of it."""
