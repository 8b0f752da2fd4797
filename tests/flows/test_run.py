import json
import os
import re
import sqlite3
import sys
from contextlib import closing
from pathlib import Path

import httpx
import pytest
from support.certificates import identity
from support.files import PAPERS, counts_csv, goel_okumoto_counts, jira_csv, outside, product, write
from support.processes import ask, faultcast, running, wait_for
from support.receivers import free_port

import faultcast as library
from faultcast.evidence.verify import verify

STAGES = {"pull", "count", "product", "trend", "fit", "forecast", "metrics", "check_alerts", "render"}


@pytest.fixture
def run(tmp_path, command):
    def ran(config, *arguments, **environment):
        write(tmp_path / "faultcast.toml", config)
        return command("run", *arguments, cwd=tmp_path, **environment)

    return ran


def results(folder):
    found = (json.loads(path.read_text()) for path in sorted(folder.glob("*/*/result.json")))
    return {result["product"]["name"]: result for result in found}


def recorded(home, name):
    with closing(sqlite3.connect(home / "prefect.db")) as connection:
        tasks = connection.execute("SELECT name FROM task_run WHERE state_type = 'COMPLETED'").fetchall()
    return {task.removesuffix(f": {name}") for (task,) in tasks if task.endswith(f": {name}")}


def test_the_demo_on_the_embedded_server(tmp_path, own_home):
    done = faultcast("demo", "--out", tmp_path, PREFECT_HOME=str(own_home))
    assert done.returncode == 0
    assert [line for line in done.stderr.splitlines() if not line.startswith(("Starting", "Reading", "["))] == []
    statuses = {name: result["status"] for name, result in results(tmp_path).items()}
    assert statuses == {
        "ACE64": "ok",
        "billing (synthetic)": "firing",
        "ACE256": "undetermined",
        "router (synthetic)": "firing",
        "shop (synthetic)": "ok",
    }
    assert [verify(folder).outcome for folder in tmp_path.glob("*/*Z")] == ["verified"] * 6  # The shop has two nights.
    assert recorded(own_home, "ACE64") == STAGES - {"pull"}


def test_the_five_papers_with_one_command(tmp_path, command):
    assert command("demo", "--papers", "--out", tmp_path).returncode == 0
    methods = {name[:2].strip(): result["methods"] for name, result in results(tmp_path).items()}
    figures = (
        methods["1b"]["borrow"]["total"],
        methods["2a"]["riac_217plus"]["faults_in_months"],
        methods["3"]["cost"][0]["best_cost"],
        results(tmp_path)["4 ISO 9126"]["metrics"]["latent-fault-density"]["value"],
        methods["5a"]["failure_rate"]["rate"]["upper_bound"],
    )
    assert figures == pytest.approx((221.140, 124.79, 42.840, 0.111143, 5.329e-4), rel=1e-4)
    assert {verify(folder).outcome for folder in tmp_path.glob("*/*Z")} == {"verified"}


def test_a_real_export(run, tmp_path):
    assert run(product("hadoop", outside("exports/jira-server-hadoop.csv"))).returncode == 0
    data = results(tmp_path / "reports")["hadoop"]["data"]
    assert (data["failures"], data["faults"]) == (2413, 2262)


def test_the_flow_and_analyze_agree_and_names_stay_text(run, tmp_path, prefect_api):
    done = run(product("../x", limit=3) + product("<b>x</b>", limit=3), "--fail-on-alert")
    assert done.returncode == 3
    found = results(tmp_path / "reports")
    direct = library.analyze(PAPERS / "ace64.csv", limit=3).to_dict()
    for key in ("residual", "forecast", "fits", "trend", "metrics", "backtest"):
        assert found["../x"][key] == found["<b>x</b>"][key] == direct[key]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["faultcast.toml", "reports"]
    assert "&lt;b&gt;x&lt;/b&gt;" in (tmp_path / "reports/index.html").read_text()
    assert any(
        str(artifact["data"]).startswith(r"# \<b\>x\<\/b\>") for artifact in ask(prefect_api, "artifacts/filter")
    )

    latest = ask(prefect_api, "flow_runs/filter", sort="START_TIME_DESC", limit=1)[0]["id"]
    flow = {"id": {"any_": [latest]}}
    wait_for(lambda: len(ask(prefect_api, "task_runs/filter", flow_runs=flow)) >= 17)
    assert [task["name"] for task in ask(prefect_api, "task_runs/filter", flow_runs=flow)].count("pull: ace64.csv") == 1
    firing = {"event": {"name": ["faultcast.alert.firing"]}, "resource": {"labels": {"prefect.resource.name": "../x"}}}
    assert wait_for(lambda: ask(prefect_api, "events/filter", filter=firing)["events"])[0]["payload"]["limit"] == 3


@pytest.mark.parametrize("down_at_first", [False, True])
def test_a_breach_over_three_runs_gives_one_alert(run, tmp_path, mail, web, down_at_first):
    config = 'notify.urls = ["${MAIL}", "${HOOK}"]\n' + product("결제", limit=3) + product("lost", "missing.csv")
    for night in range(3):
        if down_at_first and night == 0:
            mail.stop()
            web.answer = lambda _: (500, {})
        done = run(config, MAIL=mail.url, HOOK=f"{web.hook}?:key=hunter2")
        assert (done.returncode, "missing.csv: there is no such file" in done.stderr) == (1, True)
        assert ("Kept for the next run" in done.stderr) == (down_at_first and night == 0)
        assert "hunter2" not in done.stderr + done.stdout
        if down_at_first and night == 0:
            mail.start()
            web.answer = lambda _: (200, {})
    assert mail.subjects == web.titles() and mail.subjects[0] == "[faultcast] ALERT: lost: no report"
    assert re.fullmatch(r"\[faultcast\] ALERT: 결제: residual faults \d+, limit 3", *mail.subjects[1:])
    assert "90% range" in web.accepted[1].body["message"] and "limit of 3" in web.accepted[1].body["message"]
    pdfs = sorted(tmp_path.glob("reports/결제/*/report.pdf"))
    assert len(pdfs) == 3
    assert next(mail.messages[1].iter_attachments()).get_content() == pdfs[0].read_bytes()
    assert not any(b"hunter2" in path.read_bytes() for path in (tmp_path / "reports").rglob("*") if path.is_file())


def test_a_replay_sees_only_its_day_and_touches_no_state(run, tmp_path, web):
    export = write(tmp_path / "jira.csv", jira_csv([20, 15, 10, 8, 5, 3, 1]))
    done = run(
        f'notify.urls = "{web.hook}"\n' + product("app", export, limit=0),
        "--as-of",
        "2024-01-21",
        "--audit",
        "--language",
        "ko",
    )
    (inputs,) = tmp_path.glob("reports/app/*/evidence/inputs.json")
    assert json.loads(inputs.read_text())["branding"]["language"] == "ko"
    result = results(tmp_path / "reports")["app"]
    assert (done.returncode, result["data"]["faults"], result["run"]["kind"]) == (0, 45, "evaluation")
    assert web.requests == []
    assert not (tmp_path / "reports/index.html").exists()


def test_one_source_splits_into_versions(run, tmp_path):
    export = write(tmp_path / "jira.csv", jira_csv(goel_okumoto_counts(1), versions=("1.0", "2.0")))
    assert run(product("app", export, extra='split_by_version = {}\ndevelopment = "frozen"')).returncode == 0
    found = results(tmp_path / "reports")
    assert sum(result["data"]["faults"] for result in found.values()) == goel_okumoto_counts(1).sum()
    assert found["app 1.0"]["estimate"]["like"] == ["app 2.0"]  # The first report is of 2.0.


def test_a_run_signs_and_keeps_the_passphrase_to_itself(run, tmp_path, prefect_api, web):
    identity("QA").p12(tmp_path / "key.p12", "hunter2")
    config = f'notify.urls = "{web.hook}"\nreport.signing.certificate = "key.p12"\n' + product("app")
    refused = run(config, FAULTCAST_PASSPHRASE="wrong")
    assert (refused.returncode, "passphrase" in refused.stderr, results(tmp_path / "reports")) == (2, True, {})
    assert web.titles() == ["[faultcast] ALERT: the run failed"]
    assert run(config, FAULTCAST_PASSPHRASE="hunter2").returncode == 0
    found = verify(next(tmp_path.glob("reports/app/*")))
    assert (found.outcome, found.signature.signer) == ("verified", "Common Name: QA")
    assert not any(b"hunter2" in path.read_bytes() for path in (tmp_path / "reports").rglob("*") if path.is_file())
    assert "hunter2" not in json.dumps([ask(prefect_api, f"{route}/filter") for route in ("logs", "flow_runs")])


def test_a_token_from_a_secret_block(run, prefect_api, web):
    kind = httpx.get(f"{prefect_api}/block_types/slug/secret", trust_env=False).json()["id"]
    schema = ask(prefect_api, "block_schemas/filter", block_schemas={"block_type_id": {"any_": [kind]}})[0]["id"]
    ask(
        prefect_api,
        "block_documents/",
        name="key",
        data={"value": "hunter2"},
        block_type_id=kind,
        block_schema_id=schema,
    )
    web.answer = lambda _: (200, (PAPERS / "ace64.csv").read_bytes())
    done = run(
        "".join(
            f'[[product]]\nname = "{n}"\nsource = {{ url = "{web.url}", token_block = "{n}" }}\n' for n in ("key", "no")
        )
    )
    assert [request.headers["Authorization"] for request in web.requests] == ["Bearer hunter2"]
    assert "no Secret block named 'no'" in done.stderr
    assert "hunter2" not in json.dumps(
        [ask(prefect_api, f"{route}/filter") for route in ("logs", "flow_runs", "task_runs")]
    )


def test_a_large_run_sends_batches_and_one_bad_product_spoils_none(run, tmp_path, prefect_api):
    write(tmp_path / "own/nightly.html", "{{ 1 // (result.product.name != 'p7') }}")
    products = "".join(product(f"p{n}", write(tmp_path / f"{n}.csv", counts_csv([1, 0]))) for n in range(51))
    done = run(f'runner = {{ kind = "threads", workers = 2 }}\nreport.templates = "own"\n{products}')
    assert (done.returncode, "p7: report.templates" in done.stderr, len(results(tmp_path / "reports"))) == (1, True, 50)
    flow = {"id": {"any_": [ask(prefect_api, "flow_runs/filter", sort="START_TIME_DESC", limit=1)[0]["id"]]}}
    names = wait_for(lambda: [task["name"] for task in ask(prefect_api, "task_runs/filter", flow_runs=flow)])
    assert set(names) == {"products"} and len(names) <= 12


def test_processes_and_dask_give_the_results_of_threads(run, tmp_path, own_home):
    dask, address = Path(sys.executable).with_name("dask"), f"tcp://127.0.0.1:{(port := free_port())}"
    loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    products = (
        product("a", limit=3) + product("b", "synthetic-jira.csv", extra="fixes = true") + product("c", "ntds.csv")
    )
    elsewhere = {"cwd": write(tmp_path / "worker/empty", "").parent, "env": os.environ}
    runners = {"threads": "", "dask": f', address = "{address}"'}
    with (
        running([dask, "scheduler", "--port", port, *loopback], **elsewhere),
        running([dask, "worker", address, "--nthreads", 1, "--no-nanny", *loopback], **elsewhere),
        running([dask, "worker", address, "--nthreads", 1, "--no-nanny", *loopback], **elsewhere),
    ):
        for kind, rest in runners.items():
            done = run(f'runner = {{ kind = "{kind}"{rest} }}\n{products}', "--out", kind)
            assert done.returncode == 0, done.stderr
    # On the embedded server, to which the worker processes must report too.
    config = write(tmp_path / "faultcast.toml", f'runner.kind = "processes"\n{products}')
    home = {"PREFECT_HOME": str(own_home), "PREFECT_SERVER_EPHEMERAL_ENABLED": "false"}
    assert faultcast("run", "--config", config, "--out", tmp_path / "processes", **home).returncode == 0
    assert recorded(own_home, "a") == STAGES - {"pull"}
    assert len(results(tmp_path / "threads")) == 3
    assert results(tmp_path / "threads") == results(tmp_path / "processes") == results(tmp_path / "dask")
