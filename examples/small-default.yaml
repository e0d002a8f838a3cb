# A default small enough to check by hand. Try: closeout calculate examples/small-default.yaml
format: closeout-case/1
name: Default of Icarus Capital
date: 2026-12-14
defaulter: ICA
fx: {USD: 1.25}
ccp: {dedicated_amount: 20000000, ssitg: 10000000}
groups:
  IRS:
    total_margin: 9000000000
    collateral: 30000000
    other_costs: 500000
    settled_value: {EUR: 200000000, USD: 10000000}
members:
  ICA: {name: Icarus Capital, requirements: {IRS: 20000000}}
  ATL: {name: Atlantis Bank, requirements: {IRS: 60000000}}
  BRI: {name: Brigadoon Securities, requirements: {IRS: 50000000}}
  CAM: {name: Camelot Markets, requirements: {IRS: 60000000}}
  ELD: {name: El Dorado Trust, requirements: {IRS: 10000000}}

hedging_auctions:
  - id: H-EUR
    group: IRS
    currency: EUR
    units: 6
    minimum_units: 2
    max_spread: 20000
    hedge_side: A
    invited: [ATL, BRI, CAM, ELD]
    bids:
      - member: ATL
        lines: [{units: 2, price_a: -100000, price_b: 85000}]
      - member: BRI # The second line is 30,000 wide, and so invalid.
        lines: [{units: 1, price_a: -110000, price_b: 90000}, {units: 1, price_a: -120000, price_b: 90000}]
    first_offer_accepted: [ELD]

dm_auctions:
  - id: D-EUR
    group: IRS
    currency: EUR
    mid_market_value: 50000000
    initial_margin: 8000000
    mandatory: [ATL, BRI, CAM, ELD]
    bids:
      - {member: ATL, price: 40000000}
      - {member: BRI, price: 46000000}
      - {member: CAM, price: 38000000}
  - id: D-USD
    group: IRS
    currency: USD
    mid_market_value: 5000000
    initial_margin: 1000000
    mandatory: [ATL, BRI]
    bids:
      - {member: ATL, price: 2500000}
      - {member: BRI, price: 2000000, by: ATL}
