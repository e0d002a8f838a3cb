"""The size at which the ledger lists a posting. It follows from the stored lines alone."""

from tests.closeout.apps.fund.office import WHY, millions


def latest(person):
    posting = person.get("fund/postings/")["results"][0]
    return posting["kind"], millions(posting["amount"])


def test_a_realisation_from_the_further_dedicated_amount_is_not_counted_twice(office):
    office.sell(loss=230)
    office.realise()
    office.demand(amounts={"ATL": "36m"})
    office.enter("further_contribution", member="ATL", group="IRS", amount="36m")
    office.enter("cost", group="IRS", amount="44m")
    office.realise()
    assert latest(office.operator) == ("realisation", 44)
    assert latest(office.world.atl) == ("realisation", 24)  # 36 : 30 with the clearing house.
    assert "<strong>44,000,000.00</strong>" in office.operator.page("/fund/ledger/")


def test_a_recovery_is_listed_whole_though_only_part_of_it_stays_in_the_fund(office):
    office.sell(loss=70)  # The members pay 30, of which ELD's is an eighteenth.
    office.realise()
    recovery = office.enter("recovery", amount="40m")
    office.realise()
    assert (latest(office.operator), office.own()) == (("repayment", 40), (10, 10))
    assert "<strong>40,000,000.00</strong>" in office.operator.page("/fund/ledger/")
    assert latest(office.world.atl) == ("repayment", 10)
    office.operator.do(f"{office.default}items/{recovery['id']}/strike/", WHY)
    office.realise()
    assert latest(office.operator) == ("realisation", 40)


def test_a_recovery_that_is_not_all_paid_out_says_where_the_rest_went(office):
    office.sell(loss=260)
    office.realise()
    office.enter("recovery", amount="40m")
    office.realise()
    assert latest(office.operator) == ("repayment", 10)
    told = "Of EUR 40,000,000.00 recovered, EUR 30,000,000.00 meets the uncovered loss"
    assert told in office.operator.page("/fund/ledger/")


def test_each_other_posting_is_listed_at_the_amount_that_was_entered(office):
    office.world.add_firm("NEW", requirements={"IRS": "7m"})
    assert latest(office.operator) == ("opening", 7)
    office.moved("cash", "NEW", amount="4m")
    assert latest(office.operator) == ("cash", 4)
    office.moved("requirement", "NEW", group="IRS", amount="10m")  # It moves 3 of excess too.
    assert latest(office.operator) == ("requirement", 3)
    office.demand(amounts={"ELD": "2m"})
    office.world.announce("dm", mandatory=["ATL"])
    office.world.close()
    assert latest(office.operator) == ("penalty", 5)
    office.enter("penalty_received", auction="D1", member="ATL", amount="2m")
    assert latest(office.operator) == latest(office.world.atl) == ("penalty_received", 2)
