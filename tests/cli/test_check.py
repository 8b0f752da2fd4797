import subprocess
import sys

from support.files import product, write
from support.receivers import free_port

RUN = (
    "import sys; from faultcast.cli import main; status = main(); assert 'prefect' not in sys.modules; sys.exit(status)"
)


def check(config):
    done = subprocess.run(
        [sys.executable, "-P", "-c", RUN, "check", "--config", config], capture_output=True, text=True
    )
    assert done.stderr == ""
    return done.returncode, {line.split(":")[0].split(maxsplit=1)[1]: line for line in done.stdout.splitlines()}


def test_every_source_is_tried_and_nothing_is_sent_or_written(tmp_path, web):
    web.answer = lambda _: (200, [{"id": 1, "iid": 1, "created_at": "2024-01-01T00:00:00Z", "state": "opened"}])
    live = '[[product]]\nname = "{}"\nsource = {{ tracker = "gitlab", url = "{}", project = "a/b" }}\n'
    products = product("file") + product("lost", "missing.csv") + live.format("up", web.url)
    products += live.format("down", f"http://127.0.0.1:{free_port()}")
    status, lines = check(write(tmp_path / "a.toml", f'notify.urls = ["{web.hook}", "${{NOT_SET}}"]\n{products}'))
    assert status == 1
    assert {name for name, line in lines.items() if line.startswith("failed")} == {"notify.urls[2]", "lost", "down"}
    assert "no such file" in lines["lost"] and "Tried once" in lines["down"] and "1 issue" in lines["up"]
    assert [request.path for request in web.requests] == ["/api/v4/projects/a%2Fb/issues"]
    assert [path.name for path in tmp_path.iterdir()] == ["a.toml"]


def test_a_sound_configuration_passes_with_its_warnings(tmp_path):
    stale = product("app", "synthetic-jira.csv", limit=3).replace(", archived = true", "")
    status, lines = check(write(tmp_path / "a.toml", stale))
    assert (status, "reach nobody" in lines["notify.urls"], "The data ends on" in lines["app"]) == (0, True, True)
