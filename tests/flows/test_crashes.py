import json
import os
import random
import resource
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing

from support.files import ROOT, counts_csv, product, write
from support.processes import FAULTCAST, running

from faultcast.evidence.bundle import MANIFEST, digest

KILLS, PAGES = 20, ("index.html", "products", "metrics.prom")


def portfolio(folder, web, name="app"):
    write(folder / "data.csv", counts_csv([1, 0]))
    write(folder / "own/nightly.html", "A page that takes no time to set.")
    settings = f'notify.urls = "{web.hook}"\nreport.templates = "own"\n'
    return write(folder / "a.toml", settings + product(name, "data.csv", limit=3))


def assert_whole(output):
    """Returns the number of runs."""
    runs = list(output.glob("[!.]*/*Z"))
    for folder in runs:
        hashes = json.loads((folder / MANIFEST).read_text())["sha256"]
        assert {name: digest((folder / name).read_bytes()) for name in hashes} == hashes
    if (output / "history.sqlite").exists():
        with closing(sqlite3.connect(output / "history.sqlite")) as connection:
            assert connection.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
    return len(runs)


def recorded(output):
    with closing(sqlite3.connect(output / "history.sqlite")) as connection:
        return connection.execute("SELECT count(*) FROM runs").fetchone()[0]


def test_sigkill_at_seeded_points_loses_nothing(tmp_path, prefect_api, web):
    command, environment = [sys.executable, ROOT / "tests/support/crashing.py"], {"PREFECT_API_URL": prefect_api}
    with running(
        command, env=os.environ | environment, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as runner:

        def run(config, line):
            print(config, line, file=runner.stdin, flush=True)
            said = {}
            while "status" not in said:
                name, value = runner.stdout.readline().split()
                said[name] = int(value)
            return said

        lines = run(portfolio(tmp_path / "whole", web), 0)["lines"]
        rng = random.Random(7)
        # One point in each twentieth of the run.
        for line in (rng.randint(lines * i // KILLS + 1, lines * (i + 1) // KILLS) for i in range(KILLS)):
            config = portfolio(tmp_path / str(line), web, f"p{line}")
            output = config.parent / "reports"
            assert run(config, line)["status"] == -signal.SIGKILL
            assert_whole(output)
            assert run(config, -1)["status"] == 0
            assert assert_whole(output) == recorded(output)
            assert {path.name for path in output.iterdir()} - {".lock"} == {*PAGES, "history.sqlite", f"p{line}"}
            # Twice only where the kill fell between the sending and its record.
            assert web.titles().count(f"[faultcast] UNDETERMINED: p{line}: residual faults, limit 3") in (1, 2)
    assert len(web.titles()) <= 1 + KILLS + 2


def test_a_failing_disk_write(tmp_path, prefect_api, command, web):
    config = write(tmp_path / "a.toml", f'notify.urls = "{web.hook}"\n' + product("app", "synthetic-jira.csv", limit=3))

    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (88_000, 88_000))  # Room for the history, but not for the PDF.

    environment = os.environ | {"PREFECT_API_URL": prefect_api, "PYTHONDONTWRITEBYTECODE": "1"}
    done = subprocess.run(
        [FAULTCAST, "run", "--audit", "--config", config], env=environment, preexec_fn=small_disk, capture_output=True
    )
    assert (done.returncode, b"free space" in done.stderr, b"Traceback" in done.stderr) == (1, True, False)
    assert assert_whole(tmp_path / "reports") == 0
    assert command("run", "--config", config).returncode == 0
    failed, reported = web.titles()
    assert failed == "[faultcast] ALERT: app: no report" and reported.startswith(
        "[faultcast] ALERT: app: residual faults"
    )


def test_two_runs_at_once_on_a_new_machine(tmp_path, web):
    config, environment = portfolio(tmp_path, web), os.environ | {"PREFECT_HOME": str(tmp_path / "prefect")}
    command = [FAULTCAST, "run", "--config", config]
    with running(command, env=environment) as one, running(command, env=environment) as other:
        assert (one.wait(400), other.wait(400)) == (0, 0)
    assert assert_whole(tmp_path / "reports") == recorded(tmp_path / "reports") == 2
    assert len(web.titles()) == 1
