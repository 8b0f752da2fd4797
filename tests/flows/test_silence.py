"""No night may pass in silence, whatever hangs, dies or is damaged."""

import json
import os
import signal
import subprocess

import psutil
import pytest
from support.files import PAPERS, product, write
from support.processes import FAULTCAST, faultcast, running, wait_for
from support.receivers import dripping_server, free_port, web_server

BROKE = "[faultcast] ALERT: the run failed"


def sick(name, server):
    return (
        f'[[product]]\nname = "{name}"\nsource = {{ url = "http://{server.address}/{name}", timeout_seconds = 900 }}\n'
    )


@pytest.fixture
def start(tmp_path, prefect_api):
    def started(config):
        command = [FAULTCAST, "run", "--config", write(tmp_path / "a.toml", config)]
        return running(command, env=os.environ | {"PREFECT_API_URL": prefect_api}, stderr=subprocess.PIPE, text=True)

    return started


def test_healthy_products_alert_while_trackers_drip_and_sigterm_ends_the_run(start, web):
    with dripping_server() as tracker:
        hanging = "".join(sick(f"sick{number}", tracker) for number in range(6))
        with start(f'notify.urls = "{web.hook}"\n{hanging}{product("well", limit=3)}') as run:
            assert wait_for(web.titles)[0].startswith("[faultcast] ALERT: well: residual faults")
            assert run.poll() is None
            run.send_signal(signal.SIGTERM)
            assert run.wait(60) != 0
    assert web.titles()[1:] == [BROKE]


@pytest.mark.parametrize(
    ("deadline", "said"),
    [("product_minutes", "reading it took over 0.05 minutes"), ("run_minutes", "its deadline of 0.05 minutes")],
)
def test_deadlines_hold_against_a_tracker_and_a_receiver_that_drip(start, web, deadline, said):
    with dripping_server() as slow:
        urls = f'["json://{slow.address}", "{web.hook}"]'
        notify = f'notify = {{ urls = {urls}, timeout_seconds = 3, heartbeat_url = "{web.url}/beat?x=1" }}'
        with start(f"{notify}\nrunner.{deadline} = 0.05\n{sick('sick', slow)}") as run:
            _, errors = run.communicate(timeout=90)
    assert run.returncode == 1 and "notify.urls[1] did not answer within 3 seconds" in errors
    alert, beat = web.accepted
    assert said in alert.body["message"] and (beat.path, beat.query) == ("/beat/fail", {"x": "1"})


def test_a_killed_worker_costs_no_product(start, tmp_path, web):
    def workers():
        children = psutil.Process(run.pid).children()
        return [child for child in children if "--multiprocessing-fork" in child.cmdline()]

    runner = 'runner = { kind = "processes", workers = 1 }'
    with start(f'notify.urls = "{web.hook}"\n{runner}\n' + "".join(product(name) for name in "abc")) as run:
        wait_for(lambda: list(tmp_path.glob("reports/*/*Z")))
        workers()[0].kill()
        assert run.wait(300) == 0
    assert sorted(path.parent.name for path in tmp_path.glob("reports/*/*Z")) == ["a", "b", "c"]
    assert web.titles() == []


def test_prefects_troubles_are_told_and_so_is_their_end(tmp_path, command, web):
    notify = f'notify = {{ urls = "{web.hook}", heartbeat_url = "${{BEAT}}" }}\n'
    config = write(tmp_path / "a.toml", notify + product("app"))
    damaged = write(tmp_path / "home/prefect.db", "damaged" * 1000).parent
    with web_server() as guarded:
        # With a password set, Prefect's server still answers its health route.
        guarded.answer = lambda request: (200, True) if request.path.endswith("/health") else (401, {})
        troubles = {
            "No Prefect server answers": {"PREFECT_API_URL": f"http://127.0.0.1:{free_port()}/api"},
            "Check PREFECT_API_KEY": {"PREFECT_API_URL": f"{guarded.url}/api", "PREFECT_API_KEY": "hunter2"},
            "Set PREFECT_HOME to a new": {"PREFECT_HOME": str(damaged), "PREFECT_API_URL": ""},
        }
        for said, environment in troubles.items():
            for stamp in tmp_path.glob("reports/.breakdown*"):
                stamp.unlink()
            done = command("run", "--config", config, BEAT=f"{web.url}/key", **environment)
            beat, alert = web.accepted[-2:]
            assert (done.returncode, beat.path, alert.body["title"]) == (1, "/key/fail", BROKE)
            assert said in done.stderr and said in alert.body["message"] and "hunter2" not in done.stderr
    assert command("run", "--config", config, BEAT=f"{web.url}/key").returncode == 0
    fixed, beat = web.accepted[6:]
    assert (fixed.body["title"], beat.path) == ("[faultcast] RECOVERED: runs work again", "/key")


def test_korean_names_under_a_locale_that_cannot_spell_them(tmp_path, prefect_api, mail):
    write(tmp_path / "고장.csv", (PAPERS / "ace64.csv").read_bytes())
    config = write(tmp_path / "a.toml", f'notify.urls = "{mail.url}"\n' + product("결제", "고장.csv", limit=3))
    locale = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    done = faultcast("run", "--config", config, "--product", "결제", PREFECT_API_URL=prefect_api, **locale)
    assert done.returncode == 0, done.stderr
    (result,) = tmp_path.glob("reports/결제/*/result.json")
    assert json.loads(result.read_bytes())["data"]["source"] == "고장.csv"
    assert "결제" in mail.subjects[0] and len(list(mail.messages[0].iter_attachments())) == 1
