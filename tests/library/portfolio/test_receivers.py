"""Each message reaches the right people, once."""

import pytest
from support.files import write
from support.nights import Nights, limited, records

from faultcast import InputError
from faultcast.cli import main
from faultcast.portfolio.notify.message import Message
from faultcast.portfolio.notify.receivers import Target, as_markdown
from faultcast.portfolio.notify.watchdog import Watchdog
from faultcast.settings.configuration import load

FIRING, MET = records("1.0", 40, 25), records("1.0", 40, 2)


def test_a_refused_address_holds_up_nobody(tmp_path, mail, capsys):
    mail.refused.add("gone@example.org")
    nights = Nights(tmp_path, f'notify.urls = "{mail.url},gone@example.org"')
    for rows in (FIRING, MET, MET):
        nights.export(rows)
        nights.run(limited())
    assert [subject.split()[1] for subject in mail.subjects] == ["ALERT:", "RECOVERED:"]
    assert "550" in nights.problems[0] and "2 messages" in nights.problems[0]
    mail.refused.clear()
    nights.run(limited())
    assert [message["to"] for message in mail.messages[2:]] == ["gone@example.org"] * 2
    mail.refused.add("gone@example.org")
    assert main(["test-message", "--config", str(nights.config)]) == 1
    assert "the server answered 550" in capsys.readouterr().err


def test_a_message_that_is_refused_holds_up_no_newer_one(nights, web):
    web.answer = lambda request: (400 if "ALERT" in request.body["title"] else 200, {})
    for rows in (FIRING, MET):
        nights.export(rows)
        nights.run(limited())
    assert [title.split()[1] for title in web.titles()] == ["RECOVERED:"] and "answered 400" in nights.problems[0]


def test_a_product_has_its_own_receivers(nights, web):
    nights.export(FIRING)
    nights.run(limited() + limited("lib", extra=f'notify.urls = "{web.hook}/s3cret"'))
    assert {request.path: request.body["product"] for request in web.accepted} == {
        "/hook": "app",
        "/hook/s3cret": "lib",
    }
    assert not any(b"s3cret" in path.read_bytes() for path in nights.output.rglob("*") if path.is_file())


def test_two_configurations_share_an_output_folder(tmp_path, web):
    teams = {name: Nights(tmp_path, f'notify.urls = "{web.hook}/{name}"') for name in "ab"}
    teams["a"].export(FIRING)
    web.answer = lambda request: (503 if len(web.requests) == 1 else 200, {})
    for name in "abab":
        teams[name].config = tmp_path / f"{name}.toml"
        teams[name].run(limited(name))
    assert [(request.path, request.body["product"]) for request in web.accepted] == [("/hook/b", "b"), ("/hook/a", "a")]
    with pytest.raises(InputError, match=r"belongs to \.\./a\.toml"):
        teams["b"].run(limited("a"))


def test_a_snooze_quiets_reminders_alone(tmp_path, web, told):
    nights = Nights(tmp_path, f'notify = {{ urls = "{web.hook}", remind_after_days = 1 }}')
    nights.export(FIRING)
    nights.run(limited())
    flags = "--until", "2199-01-01", "--reason", "<b>known</b>", "--by", "QA", "--config", str(nights.config)
    assert (main(["snooze", "app", *flags]), main(["snooze", "ap", *flags])) == (0, 2)
    assert nights.run(limited())["app"].status == "firing" and len(told()) == 1
    for page in ("index.html", "products/app.html"):
        assert "QA snoozed the reminders until 1 Jan 2199: &lt;b&gt;known" in (nights.output / page).read_text()
    nights.export(FIRING[:12])
    nights.run(limited())
    assert [title for title, _ in told()] == ["ALERT: app: record count"]


@pytest.mark.parametrize(("limit", "word"), [(20, "CHANGED"), (30, "ENDED")])
def test_an_edited_limit_is_one_message(nights, told, limit, word):
    nights.export(FIRING)
    for above in (10, limit, limit):
        nights.run(limited(limit=above))
    (_, (title, body)) = told()
    assert title.startswith(word) and body.count(word) == 1 and f"The limit went from 10 to {limit}." in body


def test_teams_gets_a_link_that_works():
    """Teams is reached over TLS alone, so its card is taken from Apprise as it would be sent."""
    link, cards = "https://qa.example.org/my_app/report.pdf", []
    target = Target("notify.urls[1]", "workflow://127.0.0.1/abc/sig")
    (service,), sending = (opened := target.open()), Target.open
    service.send = lambda body, title, **_: cards.append(service.gen_payload(body, title)) or True
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Target, sending.__name__, lambda _: opened)
        target.send(Message(title="[faultcast] v1.2", body=f"Report: {link}", tone="info", links=(link,)))
    title, body = (block["text"] for block in cards[0]["attachments"][0]["content"]["body"])
    assert title == "[faultcast] v1.2" and body.endswith(f"]({link})") and "\\." not in body


def test_a_users_text_is_no_markdown():
    assert as_markdown("# *a* [b](c) <d>") == r"\# \*a\* \[b](c) \<d\>"


def test_a_products_receiver_that_is_down_is_told_at_the_top_once_for_each_outage(nights, told, mail):
    own = limited(extra=f'notify.urls = "{mail.url}&pass=s3cret"')
    mail.stop()
    for rows in (FIRING, FIRING, MET):
        nights.export(rows)
        nights.run(own)
    ((title, body),) = told()
    assert title == "ALERT: app: its receiver is down" and "s3cret" not in body
    assert "app: notify.urls[1] did not take" in body and "Not delivered:\n[faultcast] ALERT: app: open faults" in body
    mail.start()
    nights.run(own)
    assert [subject.split()[1] for subject in mail.subjects] == ["ALERT:", "RECOVERED:"] and told() == []
    mail.stop()
    nights.export(FIRING)
    nights.run(own)
    assert [title for title, _ in told()] == ["ALERT: app: its receiver is down"]


def test_one_refused_address_of_a_product_is_no_outage(nights, told, mail):
    mail.refused.add("gone@example.org")
    nights.export(FIRING)
    nights.run(limited(extra=f'notify.urls = "{mail.url},gone@example.org"'))
    assert len(mail.messages) == 1 and told() == []


def test_a_waiting_alert_follows_a_renamed_product_with_its_report(tmp_path, web, told, mail):
    nights = Nights(tmp_path, f'notify = {{ urls = "{web.hook}", base_url = "https://qa.example.org" }}')
    own = f'notify = {{ urls = "{mail.url}", report_urls = "{mail.url}" }}'
    nights.export(FIRING)
    mail.stop()
    run = nights.run(limited("my app", extra=own))["my app"].run
    mail.start()
    told()
    nights.run(limited("our shop", extra=f'{own}\nformer_names = ["my app"]'))
    alert, _nightly_report = mail.messages
    assert alert["subject"].startswith("[faultcast] ALERT: my app") and told() == []
    assert f"https://qa.example.org/our%20shop/{run}/report.pdf" in alert.get_body(["plain"]).get_content()
    assert [part.get_content() for part in alert.iter_attachments()] == [b"%PDF"]


def test_a_refused_address_does_not_repeat_the_news_of_a_breakdown(tmp_path, mail):
    mail.refused.add("gone@example.org")
    config = write(tmp_path / "faultcast.toml", f'notify.urls = "{mail.url},gone@example.org"\n{limited()}')
    watchdog = Watchdog.of(load(config))
    for _ in range(2):
        assert watchdog.notify_failure("The disk is full.")
    for _ in range(2):
        watchdog.all_clear()
    assert mail.subjects == ["[faultcast] ALERT: the run failed", "[faultcast] RECOVERED: runs work again"]
