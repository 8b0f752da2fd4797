"""The GitHub action, and the workflow in the manual that uses it."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from support.files import ROOT, write
from support.repository import repository
from support.trackers import TOKEN, Site

ACTION = yaml.safe_load((ROOT / "action.yml").read_text())


def test_the_gates_step_fails_a_job_and_writes_its_summary(web, tmp_path):
    web.answer = Site(web.url).github_enterprise
    (tmp_path / "faultcast").symlink_to(Path(sys.executable).parents[1])
    (step,) = (each for each in ACTION["runs"]["steps"] if "ARGUMENTS" in each.get("env", ()))
    job = {
        "ARGUMENTS": "--name 'an $app *'\n--complete --size-kloc 1 --alert open-faults>19",
        "SOURCE": f"{web.url}/team/app",
        "GITHUB_TOKEN": TOKEN,
        "XDG_CACHE_HOME": str(tmp_path / "cache"),
        "GITHUB_SERVER_URL": web.url,
        "GITHUB_REPOSITORY": "team/app",
        "GITHUB_STEP_SUMMARY": str(write(tmp_path / "summary", "")),
        "RUNNER_TEMP": str(tmp_path),
    }
    bash = ["bash", "--noprofile", "--norc", "-eo", "pipefail", "-c", step["run"]]
    done = subprocess.run(bash, cwd=repository(tmp_path / "code"), env=os.environ | job, capture_output=True, text=True)
    assert done.returncode == 3, done.stderr
    assert (tmp_path / "summary").read_text().startswith(r"### an \$app \*: ")
    assert list(tmp_path.glob("cache/faultcast/github-*-fixes.sqlite"))


def test_actionlint_accepts_the_action_and_the_workflow():
    if not shutil.which("actionlint"):
        pytest.skip("actionlint is not installed")
    # It reads only workflows, so the action's steps are put into one.
    called = {"workflow_call": {"inputs": {name: {"type": "string"} for name in ACTION["inputs"]}}}
    steps = {"on": called, "jobs": {"gate": {"runs-on": "ubuntu-latest", "steps": ACTION["runs"]["steps"]}}}
    manual = re.search(r"(?s)```yaml\n(# \.github.*?)```", (ROOT / "docs/gate.md").read_text())[1]
    for workflow in (yaml.safe_dump(steps), manual):
        done = subprocess.run(["actionlint", "-"], input=workflow, text=True, capture_output=True)
        assert (done.returncode, done.stdout) == (0, "")
