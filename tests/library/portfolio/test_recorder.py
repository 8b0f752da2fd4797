import sqlite3
from contextlib import closing
from dataclasses import replace
from datetime import timedelta

import pytest
from support.files import product, weekly, write

from faultcast.analysis.pipeline import evaluate
from faultcast.api import case_for
from faultcast.core.errors import FaultcastError
from faultcast.portfolio.history.database import open_history
from faultcast.portfolio.recorder import Recorder
from faultcast.portfolio.run_folders import Runs
from faultcast.portfolio.summary import ProductOrigin
from faultcast.report.branding import Branding
from faultcast.report.text.page_one import answers
from faultcast.settings.configuration import load

BROKEN, MET, FLAT = [90, 70, 55, 40, 30, 22], [90, 70, 55, 40, 30, 22, 9, 4, 1, *[0] * 25], [90] * 6


@pytest.fixture
def night(tmp_path, web):
    """One run of the store, on the given day, without Prefect or a real PDF."""

    def run(day, counts, settings=f'notify.urls = "{web.hook}"'):
        portfolio = load(write(tmp_path / "a.toml", f"{settings}\n{product('app', limit=10)}"))
        runs = Runs(portfolio.output)
        with runs.locked(), open_history(runs, portfolio) as history:
            recorder = Recorder(portfolio, runs, history, None, False)
            recorder.started += timedelta(days=day)
            recorder.expect("app", {"app": ProductOrigin()})
            case = case_for(weekly(counts), name="app", limit=10)
            result = evaluate(replace(case, context=recorder.context(portfolio.product[0])))
            recorder.store(result, {"result.json": result.model_dump_json().encode(), "report.pdf": b"%PDF"})
            recorder.close(portfolio.product, Branding())
        return result

    return run


def words(web):
    return [title.removeprefix("[faultcast] ").partition(":")[0] for title in web.titles()]


def test_each_change_of_state_is_told_once(night, web):
    for day, counts in enumerate([BROKEN, BROKEN, FLAT, FLAT, [count + 300 * (not i) for i, count in enumerate(MET)]]):
        night(day, counts)
    assert words(web) == ["ALERT", "UNDETERMINED", "RECOVERED"]


def test_reminders_only_if_asked(night, web):
    for day in range(5):
        night(day, BROKEN, f'notify = {{ urls = "{web.hook}", remind_after_days = 2 }}')
    assert words(web) == ["ALERT", "STILL FIRING", "STILL FIRING"]


@pytest.mark.parametrize("before", ["", 'notify.urls = "${NOT_SET_ANYWHERE}"'])
def test_a_receiver_that_is_added_or_fixed_hears_of_a_standing_breach(night, web, before):
    night(0, BROKEN, before)
    night(1, BROKEN)
    assert words(web) == ["ALERT"]


def test_a_receiver_that_refuses_the_pdf_still_gets_the_alert(night, web):
    web.answer = lambda request: (413 if request.body["attachments"] else 200, {})
    night(0, BROKEN)
    night(1, BROKEN)
    assert words(web) == ["ALERT"]


def test_the_nightly_mail(night, mail):
    for day in range(2):
        night(day, MET, f'notify.report_urls = "{mail.url}"')
    assert [len(list(message.iter_attachments())) for message in mail.messages] == [1, 1]


def test_a_lost_history_is_rebuilt_from_the_run_folders(night, tmp_path):
    night(0, BROKEN)
    write(tmp_path / "reports/history.sqlite", "damaged" * 200)
    with pytest.raises(FaultcastError, match="move it away"):
        night(1, MET)
    (tmp_path / "reports/history.sqlite").unlink()
    change = answers(night(1, MET))[3]
    assert (change.headline, "from firing to ok" in change.detail) == ("14 new faults", True)


def test_a_newer_history_is_left_alone(night, tmp_path):
    night(0, MET)
    with closing(sqlite3.connect(tmp_path / "reports/history.sqlite")) as connection:
        connection.execute("PRAGMA user_version = 99")
    with pytest.raises(FaultcastError, match="Upgrade"):
        night(1, MET)


def test_retention_is_opt_in_and_keeps_the_history(night, tmp_path):
    for day in (0, 1, 50):
        night(day, MET)
    assert len(list(tmp_path.glob("reports/app/*"))) == 3
    night(100, MET, "retention = { days = 10, keep_last = 2 }")
    assert len(list(tmp_path.glob("reports/app/*"))) == 2
    assert len(night(101, MET).earlier_runs) == 4
