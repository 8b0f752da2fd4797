"""The pipeline against a real tracker: Debian's Redmine."""

import json
import os
import shutil
import sqlite3
import subprocess
from contextlib import closing
from datetime import date
from pathlib import Path

import httpx
import pytest
from support.files import ROOT, need, write
from support.processes import answers, running, wait_for
from support.receivers import free_port

from faultcast import inspect
from faultcast.inputs.pull import pull
from faultcast.settings.source import Source

DATABASE = Path("/var/lib/dbconfig-common/sqlite3/redmine/instances/default/redmine_default")
BUG, REWORK, CLOSED, REJECTED, ISSUES = 1, 4, 5, 6, 105


@pytest.fixture(scope="module")
def redmine(tmp_path_factory):
    tmp_path = tmp_path_factory.mktemp("redmine")
    need(DATABASE.parent.parent.exists(), "Debian's redmine-sqlite")
    need(os.access(DATABASE, os.R_OK), "a Redmine that this user may read")
    port, database = free_port(), shutil.copy(DATABASE, tmp_path / "redmine.sqlite")
    environment = {
        "TZ": "UTC",
        "RAILS_ENV": "production",
        "REDMINE_INSTANCE": "default",
        "DATABASE_URL": f"sqlite3:{database}",
    }
    command = ["/usr/bin/ruby", ROOT / "tests/support/redmine.rb", port, tmp_path / "key"]
    with running(command, cwd="/usr/share/redmine", env=os.environ | environment, stderr=subprocess.STDOUT) as server:
        wait_for(lambda: server.poll() is not None or answers(f"http://127.0.0.1:{port}/"))
        key = {"X-Redmine-API-Key": (tmp_path / "key").read_text()}
        with httpx.Client(base_url=f"http://127.0.0.1:{port}", headers=key, trust_env=False, timeout=60) as client:
            client.post("/projects.json", json={"project": {"name": "App", "identifier": "app"}}).raise_for_status()
            issue = {"project_id": "app", "tracker_id": BUG, "subject": "Synthetic"}
            client.post("/issues.json", json={"issue": issue}).raise_for_status()
            with closing(sqlite3.connect(database)) as connection, connection:
                # The others are copies, since Redmine takes a tenth of a second for each.
                names = ", ".join(
                    name for _, name, *_ in connection.execute("PRAGMA table_info(issues)") if name != "id"
                )
                for _ in range(ISSUES - 1):
                    connection.execute(f"INSERT INTO issues ({names}) SELECT {names} FROM issues WHERE id = 1")
                moment = "datetime('now', (id * id / 60 - 190) || ' days')"
                connection.execute(f"UPDATE issues SET root_id = id, created_on = {moment}, updated_on = {moment}")
            yield client


@pytest.mark.parametrize("language", ["en", "de", "fr", "es", "pt", "pt-BR", "ja", "ko", "ru"])
def test_its_own_csv_export_in_each_language(redmine, tmp_path, language):
    redmine.put("/users/1.json", json={"user": {"language": language}}).raise_for_status()
    listed = redmine.get("/issues.json", params={"status_id": 1, "sort": "created_on"}).json()
    wanted = {"set_filter": 1, "status_id": 1, "c[]": "all_inline"}
    tally = inspect(write(tmp_path / "issues.csv", redmine.get("/issues.csv", params=wanted).content))
    assert (tally.faults, str(tally.first)) == (listed["total_count"], listed["issues"][0]["created_on"][:10])
    assert tally.columns.keys() >= {"id", "created", "updated", "resolved", "type", "status", "components", "versions"}


def test_release_days_of_its_own_and_shared_versions(redmine, monkeypatch):
    monkeypatch.setenv("KEY", redmine.headers["X-Redmine-API-Key"])
    source = Source(
        tracker="redmine", url=str(redmine.base_url), project="app", token="${KEY}", timezone="America/Denver"
    )

    def days():
        export = pull(source).export
        assert export.warnings == ()
        return export.released

    def add(project, name, status, day, sharing="none"):
        version = {"name": name, "status": status, "due_date": day, "sharing": sharing}
        redmine.post(f"/projects/{project}/versions.json", json={"version": version}).raise_for_status()

    assert days() == {}
    old = {f"0.{day}": date(2023, 1, day) for day in range(1, 31)}  # More than Redmine's usual page of 25.
    for name, day in old.items():
        add("app", name, "closed", str(day))
    add("app", "1.0", "locked", "2024-07-06")
    add("app", "1.1", "closed", None)
    add("app", "2.0", "open", "2024-09-01")
    redmine.post("/projects.json", json={"project": {"name": "Base", "identifier": "base"}}).raise_for_status()
    for name in ("1.0", "2.0", "Base 7"):
        add("base", name, "closed", "2020-02-02", "system")
    assert days() == old | {"1.0": date(2024, 7, 6), "Base 7": date(2020, 2, 2)}


def test_its_address_is_enough_and_a_reopened_issue_is_open(redmine, monkeypatch):
    monkeypatch.setenv("REDMINE_API_KEY", redmine.headers["X-Redmine-API-Key"])
    monkeypatch.setenv("REDMINE_URL", str(redmine.base_url))
    for status in (CLOSED, REWORK):
        redmine.put("/issues/9.json", json={"issue": {"status_id": status}}).raise_for_status()
    issue = redmine.get("/issues/9.json").json()["issue"]
    assert issue["closed_on"] and issue["status"]["name"] == "Rework"
    assert inspect(f"{redmine.base_url}/projects/app/issues", tracker="redmine").open_faults == ISSUES


def test_pages_an_edit_a_deletion_and_a_wrong_key(redmine, command, tmp_path):
    key = redmine.headers["X-Redmine-API-Key"]

    def run(token=key, full_pull_days=7):
        source = f'tracker = "redmine", url = "{redmine.base_url}", project = "app", token = "${{KEY}}"'
        config = write(tmp_path / "a.toml", f'[[product]]\nname = "app"\nsource = {{ {source}, {full_pull_days = } }}')
        done = command("run", "--config", config, KEY=token)
        data = json.loads(max(tmp_path.glob("reports/app/*/result.json")).read_text())["data"]
        return done, (done.returncode, data["records"], data["faults"])

    assert run()[1] == (0, ISSUES, ISSUES)
    redmine.put("/issues/5.json", json={"issue": {"status_id": REJECTED}}).raise_for_status()
    redmine.delete("/issues/6.json").raise_for_status()
    assert run()[1] == (0, ISSUES, ISSUES - 1)
    assert run(full_pull_days=0)[1] == (0, ISSUES - 1, ISSUES - 2)

    refused, _ = run("0" * 40)
    assert refused.returncode == 1
    assert "Check the token" in refused.stderr
    assert not any(key.encode() in path.read_bytes() for path in (tmp_path / "reports").rglob("*") if path.is_file())
