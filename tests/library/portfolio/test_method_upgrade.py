import shutil
from pathlib import Path

import pytest
from support.nights import limited, records
from support.synthetic import export, release_train

STORED = Path(__file__).parents[2] / "stored"
TRAIN = release_train(0)


def product(above, extra=""):
    alert = f'alert = {{ metric = "residual-faults", above = {above} }}'
    return f'[[product]]\nname = "app"\nsource = {{ file = "jira.csv", archived = true }}\n{alert}\n{extra}'


def test_a_new_method_is_told_once_with_both_figures(nights, told):
    export(TRAIN, 150, nights.folder / "jira.csv")
    nights.run(product(9999, "forecast_method = 2"))
    old = nights.results["app"].residual.median
    summary = nights.run(product(9999))["app"]
    ((title, body),) = told()
    assert title == "CHANGED: app: the forecast method" and "forecast_method = 2" in body
    assert f"was {old:.2g}"[:5] in body and summary.moved.startswith("The forecast method changed")
    nights.run(product(9999))
    assert told() == []


def test_an_upgrade_sends_no_false_alert_or_recovery_and_hides_no_true_alert(nights, told):
    """Release 0.3 made this history. It took "Close" for open, and its residual did not follow the code."""
    shutil.unpack_archive(STORED / "before-upgrade.zip", nights.folder)
    with (nights.folder / "synthetic.csv").open("a") as table:
        table.writelines(f"Bug,Open,,Major,2023-09-25 09:00:00,,5.0,api,NEW-{number}\n" for number in range(3))
    products = (nights.folder / "products.toml").read_text()
    statuses = {name: summary.status for name, summary in nights.run(products).items()}
    assert statuses == {"rises": "firing", "falls": "ok", "worsens": "firing"}
    messages = {title.split(": ")[1]: (title.split(":")[0], body) for title, body in told()}
    assert {name: word for name, (word, _) in messages.items()} == {
        "rises": "CHANGED",
        "falls": "ENDED",
        "worsens": "ALERT",
    }
    assert "already broken" in messages["rises"][1] and "RECOVERED" not in messages["falls"][1]
    nights.run(products)
    assert told() == []


@pytest.mark.parametrize(("total", "still_open", "word"), [(40, 15, "WORSE"), (37, 9, "UNDETERMINED")])
def test_a_history_of_format_4_remembers_what_was_told_and_the_past(nights, told, total, still_open, word):
    """Its one run had 12 of 40 faults open. Its folder is gone."""
    nights.output.mkdir()
    shutil.copy(STORED / "v4/history.sqlite", nights.output)
    nights.export(records("1.0", 40, still_open + 40 - total)[:total])
    nights.run(limited())
    assert [title.split(":")[0] for title, _ in told()] == [word]


def test_a_limit_that_another_method_meets_has_not_recovered(nights, told):
    export(TRAIN, 170, nights.folder / "jira.csv")
    nights.run(product(5, 'filter.versions = "2.0"'))
    nights.run(product(5, 'filter.versions = "2.0"\nforecast_method = 2'))
    assert [title.split(":")[0] for title, _ in told()] == ["ALERT", "ENDED"]


def test_with_dormancy_the_alert_of_a_release_that_left_use_ends(nights, told):
    config = product(1, 'filter.versions = "1.0"\nsplit_by_version = { dormant_after_weeks = 26 }')
    for week in (85, 170):
        export(TRAIN, week, nights.folder / "jira.csv")
        summary = nights.run(config)["app 1.0"]
    (_, (title, body)) = told()
    assert title.startswith("ENDED: app 1.0") and "it has left use" in body
    assert summary.headline.startswith("Left use") and nights.run(config)["app 1.0"].dormant
