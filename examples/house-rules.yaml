# The rules of a fictional clearing house in London. Copy this file and change it.
# `closeout rules FILE` checks it, and `closeout schema rules` prints its JSON Schema.
format: closeout-rules/1
name: Albion Clearing Default Rules

# They apply to every termination from this day on. Once members have money in the fund,
# the day must leave them the notice that the rules in force promise.
first_day: "2026-12-01"

# Of the fund, and of every amount below. It is fixed by the first posting.
currency: GBP

calendar:
  # Financial centres by their FpML code, or countries by their ISO code, such as SG.
  # Saturdays, Sundays and the holidays of any of them are no Business Days.
  holidays_of: [GBLO]
  also_closed: ["2026-12-24"]  # Optional, as is `also_open`.

# Who is told when the board departs from the committee's advice.
supervisor:
  name: the Albion Markets Authority  # As it reads inside a sentence.
  addressee: Albion Markets Authority, Clearing Supervision  # Optional.

parameters:
  # Bids are measured by the Initial Margin of what is on sale, and at least by this.
  threshold_floor: "1000000"
  # A bid up to half that margin below the best is sufficient. From one and a half below,
  # the contribution is wholly junior, and between the two in part. By default both are 1.
  sufficient_within: "0.5"
  junior_beyond: "1.5"
  # The penalty for not bidding, for each per cent of the contributions, and its most.
  penalty_per_percent: "20000"
  penalty_cap: "500000"
  # Further Contributions in one Capped Period are at most so many times the requirement.
  liability_cap_multiple: 2
  # The most that the house ever adds to Further Contributions.
  further_dedicated_cap: "0"
  # Both are optional, and false by default.
  dm_winners_senior: true
  reserve_prices: true

periods:
  capped_business_days: 25  # From each termination in the Capped Period,
  capped_months: 2  # which ends after this long at the latest.
  shortfall_business_days: 2  # To make up a contribution that is short.
  demand_business_days: 3  # To deliver a Further Contribution.
  release_days: 60  # For which a leaver's contribution is held after its last settlement.
  notice_business_days: 20  # Of a change to these rules,
  comment_business_days: 12  # in the first part of which members may comment.

# Optional: use the second skin in the game just before paragraph 4, 6, 8, 12 or 14 of
# the waterfall. Paragraph 8 takes the standard contributions.
ssitg_before: 8

# A member must bid in a DM Auction if it traded in the group within this time.
look_back_months: 6

# Optional: the house's own clause numbers, which pages and workings then cite. A rule
# without one takes the number of the rule that holds it, or is cited by its topic.
clauses:
  loss: "R14"
  waterfall: "R15"
  paragraph_6: "R15 (d)"
  further_contributions: "R17"
  hedging_auctions: "R10"
  dm_auctions: "R11"
  threshold: "R11.4"
  penalty: "R11.6"
  departure_from_advice: "R8.2"
