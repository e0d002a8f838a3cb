"""The cleared book's Business Days, which are TARGET's. The fund's are in the house's rules."""

from closeout_core.rulebook.house.business_days import TARGET_DAYS

is_business_day = TARGET_DAYS.is_business_day
add_business_days = TARGET_DAYS.add_business_days
