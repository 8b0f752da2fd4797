from datetime import date

from support.files import write

from faultcast.inputs.cases.earlier_runs import RunContext
from faultcast.inputs.cases.from_portfolio import Cases
from faultcast.inputs.cases.from_product import count
from faultcast.inputs.pull import pull
from faultcast.settings.configuration import Portfolio


def test_a_product_lends_the_same_data_whether_or_not_it_was_counted_first(tmp_path):
    log = "Id,Created\n" + "".join(f"A-{day},2024-01-{day:02}\n" for day in range(1, 11))
    source = {"file": write(tmp_path / "log.csv", log)}
    products = [{"name": "old", "source": source}, {"name": "new", "source": source, "like": [{"product": "old"}]}]
    portfolio = Portfolio.model_validate({"product": products})

    def lent(chosen):
        cases = Cases(portfolio, None, count)
        cases.pulls |= {each: pull(each) for each in cases.sources_of(chosen[-1])}
        *_, case = (cases.of(product, RunContext(issued=date(2024, 2, 1))) for product in chosen)
        data = case.related["like[1]"].data
        return data.clock.unit, data.end

    assert lent(portfolio.product[1:]) == lent(portfolio.product) == ("day", 10)
