import json
import subprocess
import sys

import pytest
from support.files import PAPERS, product, write
from support.processes import faultcast

import faultcast as library
from faultcast.cli import main
from faultcast.report.pdf import render

ACE64 = PAPERS / "ace64.csv"


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: (main(list(map(str, arguments))), *capsys.readouterr())


@pytest.mark.parametrize("flag", ["--help", "--version"])
def test_help_loads_nothing_heavy(flag):
    done = faultcast(flag, PYTHONPROFILEIMPORTTIME="1")
    loaded = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "faultcast.cli" in loaded
    assert not loaded & {"scipy", "prefect", "weasyprint", "pandas"}


@pytest.mark.parametrize("name", ["inspect", "analyze", "backtest"])
def test_json_is_what_the_library_gives(command, name):
    status, out, _ = command(name, ACE64, "--json")
    assert (status, json.loads(out)) == (0, getattr(library, name)(ACE64).to_dict())


def test_the_terminal_shows_the_figures(command):
    assert "a = 329.136, b = 0.0404832" in command("analyze", ACE64, "--size-kloc", 977)[1]
    assert "held" in command("backtest", ACE64)[1]
    assert "left out: duplicate" in command("inspect", PAPERS / "synthetic-jira.csv")[1]
    shown = " ".join(command("analyze", PAPERS / "ace256.csv", "--limit", 500)[1].split())
    assert all(words in shown for words in ("no clear trend", "No finite estimate", "Undetermined"))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["analyze", "missing.csv"], "missing.csv: there is no such file"),
        (["report", "empty.csv", "--out", "out"], "empty.csv: the file is empty"),
        (["analyze", ACE64, "--model", "weibul"], "Did you mean 'weibull'"),
        (["analyze", ACE64, "--size-kloc", "nan"], "size_kloc"),
        (["run"], "faultcast init"),
        (["run", "--config", "a.toml", "--product", "bilting"], "Did you mean 'billing'"),
        (["run", "--config", "a.toml", "--as-of", "2999-01-01"], "future"),
        (["test-message", "--config", "a.toml"], "notify.urls"),
        (["verify", "."], "not a run folder"),
    ],
)
def test_bad_input_gets_a_message_and_status_2(command, tmp_path, arguments, message):
    write(tmp_path / "empty.csv", "")
    write(tmp_path / "a.toml", product("billing"))
    status, out, error = command(*arguments)
    assert (status, out) == (2, "")
    assert message in error


def test_one_failure_gets_a_report_with_no_estimate(command, tmp_path):
    status, out, _ = command("report", write(tmp_path / "one.csv", "time\n5\n"), "--out", "out", "--name", "[red]x")
    assert (status, "No estimate" in out, "[red]x" in out) == (0, True, True)
    assert command("verify", "out")[0] == 0
    write(tmp_path / "out/result.json", "{}")
    status, out, _ = command("verify", "out")
    assert (status, "result.json" in out) == (1, True)


def test_two_processes_write_the_same_bytes(tmp_path):
    for seed in "12":
        options = ["--audit", "--issue-date", "2026-01-02", "--name", "결제", "--out", tmp_path / seed]
        assert faultcast("report", PAPERS / "synthetic-jira.csv", *options, PYTHONHASHSEED=seed).returncode == 0
    assert (tmp_path / "1/manifest.json").read_text() == (tmp_path / "2/manifest.json").read_text()


def test_init_overwrites_nothing(command, tmp_path):
    assert command("init", "new")[0] == 0
    write(tmp_path / "new/faultcast.toml", "mine")
    assert command("init", "new")[0] == 2
    assert (tmp_path / "new/faultcast.toml").read_text() == "mine"


def test_a_test_message(command, tmp_path, mail):
    write(tmp_path / "faultcast.toml", f'notify.urls = ["{mail.url}", "nonsense://hunter2"]\n' + product("a"))
    status, _, error = command("test-message")
    assert (status, mail.subjects) == (1, ["[faultcast] Test message"])
    assert "notify.urls[2]" in error and "hunter2" not in error


def test_a_missing_pango_gets_one_message(tmp_path):
    without_pango = (
        "import sys, cffi, faultcast.cli\n"
        "def missing(*_): raise OSError('cannot load library')\n"
        "cffi.FFI.dlopen = missing\n"
        "sys.exit(faultcast.cli.main())"
    )
    done = subprocess.run([sys.executable, "-c", without_pango, "demo"], cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (1, "", f"Error: {render.NO_PANGO}\n")
