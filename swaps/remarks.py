"""A reader's notes on a trade, for eligibility, which judges the record as well as the terms."""

LAG_NOT_STATED = "the payment lag is the table's default"
RATES_IN_PER_CENT = "rates were written in per cent"
NO_RESET_DATES = "a floating leg has no Reset Dates"
