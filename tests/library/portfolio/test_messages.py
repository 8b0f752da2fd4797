"""What people receive, and the pages that they open."""

import re
from datetime import date
from unittest.mock import patch

import pytest
from support.nights import Nights, limited, records

from faultcast.portfolio.notify.alert_states import RuleStates
from faultcast.portfolio.notify.message import Message
from faultcast.portfolio.notify.receivers import Target

VERSIONS = [records(f"{n}.0", 30, still_open=11 * (n - 1), first=date(2022 + n // 2, 1 + n, 1)) for n in (1, 2, 3)]
SPLIT = limited(extra="split_by_version = {}")


def test_a_stale_export_is_one_message_for_all_that_it_feeds(nights, told):
    nights.export(*VERSIONS)
    nights.run(limited(limit=99, extra="split_by_version = {}", source="") + limited("lib", 99, source=""))
    ((subject, body),) = told()
    assert subject == "ALERT: 2 products: data source"
    assert body.count("The data ends on") == 1 and "app 1.0, 2.0, 3.0; lib" in body


def test_the_subject_has_the_figure_and_the_body_the_last_one_and_a_link(tmp_path, mail):
    nights = Nights(tmp_path, f'notify = {{ urls = "{mail.url}", base_url = "https://qa.example.org/r/" }}')
    for still_open in (4, 25):
        nights.export(records("1.0", 40, still_open))
        run = nights.run(limited("my app"))["my app"].run
    assert mail.subjects == ["[faultcast] ALERT: my app: open faults 25, limit 10"]
    body = mail.messages[0].get_body().get_content()
    assert "it was 4, against a limit of 10" in body
    assert f"https://qa.example.org/r/my%20app/{run}/report.pdf" in body


def test_a_chat_gets_long_messages_in_parts_and_no_mention(web):
    lines = [f"line {n} @everyone <!channel>" for n in range(400)]
    message = Message(title="[faultcast] @here", body="\n".join(lines), tone="info")
    Target("notify.urls[1]", f"mmost://127.0.0.1:{web.server_port}/token").send(message)
    parts = [request.body["text"] for request in web.accepted]
    assert len(parts) > 1 and max(map(len, parts)) <= 4000  # Mattermost's limit for a post.
    assert re.findall(r"line \d+", " ".join(parts)) == [f"line {n}" for n in range(400)]
    assert not re.search("@everyone|@here|<!channel", "".join(parts))


def test_a_teams_address_is_taken_as_teams_gives_it():
    """Nothing is sent: Apprise only reads the address."""
    path = "powerautomate/automations/direct/workflows/0123abcd/triggers/manual/paths/invoke"
    url = f"https://default01.ab.environment.api.powerplatform.com:443/{path}?api-version=1&sp=%2Frun&sv=1.0&sig=abc"
    (receiver,) = Target("notify.urls[1]", url).open()
    assert (receiver.workflow, receiver.signature, receiver.power_automate) == ("0123abcd", "abc", True)


def test_the_index_puts_the_worst_first_and_folds_quiet_versions(nights):
    nights.export(*VERSIONS)
    nights.run(limited("a mild", 30) + SPLIT + limited("z worst", 1))
    page = (nights.output / "index.html").read_text()
    assert re.findall(r"<h3><a[^>]*>(.*?)</a>", page) == ["z worst", "app 3.0", "app 2.0", "app 1.0", "a mild"]
    assert re.findall(r"<h3><a[^>]*>(.*?)</a>", re.search("<details>.*</details>", page, re.S)[0]) == ["app 1.0"]


def test_a_failed_pull_keeps_the_links_and_shows_nothing_green(nights):
    nights.export(*VERSIONS)
    run = nights.run(SPLIT)["app 1.0"].run
    (nights.folder / "jira.csv").unlink()
    nights.run(SPLIT)
    nights.run(SPLIT)
    for page in (nights.output / "index.html", nights.output / "products/app 1.0.html"):
        text = page.read_text()
        assert f"/app%201.0/{run}/report.pdf" in text and text.count("there is no such file") == 1
        assert not re.search(r'class="[^"]*good', text)


def test_a_product_page_draws_its_estimate_over_time(nights):
    nights.export(records("1.0", 200))
    runs = [nights.run(limited())["app"].run for _ in range(3)]
    page = (nights.output / "products/app.html").read_text()
    assert "How many faults remain?" in page and "as each run reported them" in page
    assert all(f"../app/{run}/report.pdf" in page for run in runs)
    nights.export(records("1.0", 200)[::2])
    nights.run(limited())
    assert "<td>100</td><td>–</td>" in (nights.output / "products/app.html").read_text()


def test_an_unset_receiver_does_not_turn_retention_off(tmp_path):
    nights = Nights(tmp_path, 'notify.urls = "${NOT_SET_ANYWHERE}"\nretention = { days = 1, keep_last = 1 }')
    nights.export(records("1.0", 40, 25))
    runs = []
    for nights.day in (0, 5, 10, 15):
        runs.append(nights.run(limited())["app"].run)
    assert "NOT_SET_ANYWHERE" in nights.problems[0]
    # The first is attached to the alert that still waits. A recovery would be checked against the others.
    assert sorted(path.name for path in nights.output.glob("app/*"))[0] == runs[0]
    nights.export(records("1.0", 40, 2))
    runs.append(nights.run(limited())["app"].run)
    assert sorted(path.name for path in nights.output.glob("app/*")) == [runs[0], runs[-1]]


class TestDormancy:
    PRODUCTS = limited(limit=15, extra="split_by_version.dormant_after_weeks = 26")

    @pytest.fixture
    def reported(self, nights):
        def night(*arguments, products=self.PRODUCTS, **options):
            nights.run(products, *arguments, **options)
            return sorted(name.removeprefix("app ") for name in nights.results)

        nights.export(*VERSIONS)
        assert night() == ["1.0", "2.0", "3.0"]
        return night

    def test_a_quiet_version_keeps_its_report_and_its_place(self, nights, reported):
        assert reported() == reported() == ["2.0", "3.0"]
        (run,) = nights.output.glob("app 1.0/*")
        assert f"app%201.0/{run.name}/report.pdf" in (nights.output / "index.html").read_text()

    def test_it_is_off_unless_set(self, reported):
        assert reported(products=SPLIT) == reported(products=SPLIT) == ["1.0", "2.0", "3.0"]

    def test_one_that_is_firing_rests_with_no_reminder_and_no_recovery(self, nights, told, reported):
        nights.notify += "\nnotify.remind_after_days = 1"
        nights.export(records("1.0", 30, 20, first=date(2022, 2, 1)), *VERSIONS[1:])
        assert "1.0" in reported() and told()
        assert "1.0" not in reported() and "1.0" not in reported()
        assert nights.run(self.PRODUCTS)["app 1.0"].status == "firing"
        (body,) = [body for _, body in told() if "1.0" in body]
        assert "it now rests" in body and "RECOVERED" not in body and "STILL FIRING: app 1.0" not in body

    def test_it_wakes_with_the_next_report(self, nights, reported):
        nights.export(*VERSIONS, ["A10-99,Bug,Open,,2023-10-01,,1.0\n"])
        assert "1.0" in reported()

    def test_it_wakes_for_doubt_new_settings_an_audit_or_its_name(self, nights, reported):
        assert "1.0" in reported(audit=True) and reported("app 1.0") == ["1.0"]
        assert "1.0" in reported(products=self.PRODUCTS.replace("15", "14"))
        assert "1.0" in reported() and "1.0" not in reported()
        nights.export(*VERSIONS[::2], VERSIONS[1][:12])
        assert "1.0" in reported()


@pytest.mark.parametrize(("language", "word"), [("ko", "경보"), ("ja", "アラート")])
def test_alerts_and_pages_speak_the_reports_language_and_the_terminal_does_not(nights, told, language, word):
    nights.notify += f'\nreport.language = "{language}"'
    nights.export(*VERSIONS)
    nights.run(SPLIT)
    assert nights.run(SPLIT.replace("10", "12"))["app 3.0"].headline == "Alert: a limit is broken"
    messages = told()
    assert [subject.split(":")[0].split("：")[0] for subject, _ in messages] == [
        word,
        {"ko": "종료", "ja": "終了"}[language],
    ]
    pages = [(nights.output / name).read_text() for name in ("index.html", "products/app 3.0.html")]
    texts = [re.sub(r"(?s)<(style|script)>.*?</\1>|<[^>]*>", " ", page) for page in pages]
    english = re.findall(
        r"[A-Za-z]{2,} [a-z]{2,}", " ".join([*texts, *(part for message in messages for part in message)])
    )
    assert english == []


def test_a_loss_and_its_end_are_each_said_once_for_all_versions(nights, told):
    products = limited(limit=99, extra="split_by_version.dormant_after_weeks = 26")
    for rows in ([*VERSIONS[:2], VERSIONS[2][:25]], VERSIONS, [some[:12] for some in VERSIONS], VERSIONS):
        nights.export(*rows)
        nights.run(products)
    (lost, lost_body), (back, back_body) = told()
    assert (lost, back) == ("ALERT: app (3 versions): record count", "RECOVERED: app (3 versions): record count")
    assert re.findall("fell from .* to 36", lost_body) == ["fell from 90 to 36"]
    assert back_body.count("RECOVERED") == 2


def test_news_that_waits_goes_to_a_renamed_products_own_receiver(tmp_path, web):
    """A crash can leave news that is not yet a message."""
    nights, own = Nights(tmp_path, f'notify.urls = "{web.hook}/top"'), f'notify.urls = "{web.hook}/own"'
    nights.export(records("1.0", 40, 25))
    with patch.object(RuleStates, "post"):
        nights.run(limited(extra=own))
    nights.run(limited("shop", extra=f'{own}\nformer_names = "app"'))
    assert [request.path.rpartition("/")[2] for request in web.accepted] == ["own"]


def test_a_fixed_receiver_gets_a_repeated_alert_twice_and_a_moved_one_nothing_again(tmp_path, web):
    nights = Nights(tmp_path, f'notify.urls = ["{web.hook}/up", "${{NOT_SET_ANYWHERE}}"]')
    for readable in (False, True, False):
        nights.export(VERSIONS[0] * readable)
        nights.run(limited())
    nights.notify = f'notify.urls = ["{web.hook}/new", "{web.hook}/up", "${{NOT_SET_ANYWHERE}}"]'
    nights.run(limited())
    assert len(web.accepted) == 3
    nights.notify = f'notify.urls = "{web.hook}/fixed"'
    nights.run(limited())
    assert [title.split()[1] for title in web.titles()[3:]] == ["ALERT:", "RECOVERED:", "ALERT:"]
