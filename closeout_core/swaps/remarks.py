"""A reader's notes on a trade, for eligibility, which judges the record as well as the terms."""

FROM_TABLE = "it comes from a table, which has defaults and gives rates in per cent"
LAG_NOT_STATED = "the payment lag is the table's default"
NO_RESET_DATES = "a floating leg has no Reset Dates"
