import json
import shutil
from pathlib import Path

import pytest
from support.files import PAPERS, product, tool, write
from support.pages import layout_faults, text_of
from support.repository import c, commit, git, python, repository

import faultcast
from faultcast import InputError
from faultcast.analysis.pipeline import evaluate
from faultcast.cli import main
from faultcast.inputs.cases import from_product
from faultcast.inputs.code_size.count import count_lines
from faultcast.settings.configuration import load
from faultcast.settings.size import Size

ACE64 = str(PAPERS / "ace64.csv")


@pytest.fixture(autouse=True)
def a_counter():
    tool("cloc")


@pytest.fixture(params=["cloc", "tokei"])
def counter(request):
    if not shutil.which(request.param):
        pytest.skip(f"{request.param} is not installed")
    return request.param


@pytest.fixture
def code(tmp_path):
    return repository(tmp_path / "code")


def counted(folder, **keys):
    return count_lines(Size(folder=folder, **keys))


def by_language(languages):
    return {each.language: (each.files, each.lines) for each in languages}


def state_of(folder):
    return {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in folder.rglob("*") if path.is_file()}


def test_a_working_tree_is_counted_without_what_git_ignores(code, counter):
    lines = counted(code, counter=counter)
    assert by_language(lines.languages) == {"Python": (2, 400), "C": (1, 200)}
    assert [each.language for each in lines.other_languages] == (["Markdown"] if counter == "cloc" else [])
    assert (lines.counter, lines.commit, lines.dirty) == (counter, git(code, "rev-parse", "HEAD"), False)
    assert lines.counter_version[0].isdigit()


def test_a_ref_is_counted_from_the_objects_and_nothing_is_touched(code, counter):
    write(code / "app.py", python(7))
    (code / "vendor/zip.c").touch()
    before = state_of(code)
    lines = counted(code, ref="v1", counter=counter)
    assert by_language(lines.languages) == {"Python": (1, 300), "C": (1, 200)}
    assert (lines.ref, lines.commit, lines.dirty) == ("v1", git(code, "rev-parse", "HEAD~1"), False)
    assert counted(code, counter=counter).total == 307
    assert state_of(code) == before


@pytest.mark.parametrize("ref", [None, "main"])
def test_odd_names_copies_and_links(code, counter, ref):
    for name in ("-x.py", "결제 모듈.py", "two\nlines.py", ".hidden/a.py", "CVS/a.py"):
        write(code / name, python(10))
    (code / "link.py").symlink_to("app.py")
    write(code / ".gitattributes", "app.py export-ignore\n")
    write(code / ".tokeignore", "*.py\n")
    commit(code, "Odd")
    assert by_language(counted(code, ref=ref, counter=counter).languages)["Python"] == (7, 450)


def test_code_within_other_code_counts_once(tmp_path, counter):
    write(tmp_path / "a.vue", "<script>\nlet a = 1;\nlet b = 2;\nlet c = 3;\n</script>\n")
    assert counted(tmp_path, counter=counter).total == 5


def test_tokei_counts_a_notebook_once(tmp_path):
    if not shutil.which("tokei"):
        pytest.skip("tokei is not installed")
    about = {"kernelspec": {"language": "python"}, "language_info": {"file_extension": ".py"}}
    cells = [{"cell_type": "code", "source": ["a = 1\n", "b = 2\n"]}]
    write(tmp_path / "a.ipynb", json.dumps({"cells": cells, "metadata": about}))
    assert counted(tmp_path, counter="tokei").total == 2


@pytest.mark.parametrize("ref", [None, "HEAD"])
@pytest.mark.parametrize(
    ("exclude", "total", "files"),
    [(["vendor"], 400, 1), (["./vendor/"], 400, 1), (["*.py", "!more.py"], 300, 1), (["/more.py"], 600, 0)],
)
def test_paths_are_left_out_as_in_a_gitignore(code, ref, exclude, total, files):
    lines = counted(code, ref=ref, exclude=exclude)
    assert (lines.total, lines.excluded_files) == (total, files)


def test_only_a_change_to_what_is_counted_makes_the_tree_dirty(code):
    write(code / "lib/old/new.c", c(5))
    assert [(lines.total, lines.dirty) for lines in (counted(code), counted(code / "lib"))] == [
        (605, True),
        (105, True),
    ]
    assert counted(code / "lib", exclude="/old").dirty is False
    assert counted(code / "vendor").dirty is False
    (code / "app.py").unlink()
    lines = counted(code, exclude="old")
    assert (lines.total, lines.dirty) == (300, True)


def test_a_subfolder_a_bare_clone_and_a_hook(code, tmp_path, monkeypatch):
    git(tmp_path, "clone", "--bare", code, "bare")
    monkeypatch.setenv("GIT_DIR", str(tmp_path / "another"))
    assert counted(code / "vendor", ref="v1").total == 200
    assert counted(tmp_path / "bare", ref=":/First").total == 500


def test_a_folder_that_git_does_not_track_has_no_commit(code):
    lines = counted(code / "build")
    assert (lines.total, lines.commit, lines.dirty) == (5000, None, None)


@pytest.mark.parametrize("ref", [None, "main"])
def test_a_submodule_is_named_and_not_counted(code, ref):
    repository(code / "inner")
    commit(code, "Inner")
    lines = counted(code, ref=ref)
    assert (lines.total, lines.submodules) == (600, ("inner",))


def test_data_counts_only_when_it_is_asked_for(code, counter):
    write(code / "lock.json", "[\n" + "1,\n" * 997 + "1\n]\n")
    lines = counted(code, counter=counter)
    assert (lines.total, by_language(lines.other_languages)["JSON"]) == (600, (1, 1000))
    assert counted(code, counter=counter, languages=["json", "C"]).total == 1200


def test_a_partial_clone_is_never_filled(code, tmp_path):
    git(code, "config", "uploadpack.allowFilter", "true")
    git(tmp_path, "clone", "--no-checkout", "--filter=blob:none", code.as_uri(), "partial")
    before = state_of(tmp_path / "partial")
    with pytest.raises(InputError, match="never fetches"):
        counted(tmp_path / "partial", ref="v1")
    assert state_of(tmp_path / "partial") == before


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--size-of=gone"], "size: gone: no such folder"),
        (["--size-of=code/app.py"], "not a folder"),
        (["--size-of=empty"], "found no line of code. Check the folder."),
        (["--size-of=empty", "--size-ref=v1"], "not a git repository"),
        (["--size-of=code", "--size-ref=v9"], "no commit, branch or tag 'v9'"),
        (["--size-of=code", "--size-ref=--all"], "no commit, branch or tag '--all'"),
        (["--size-of=code", "--size-ref=HEAD:lib"], "no commit, branch or tag 'HEAD:lib'"),
        (["--size-of=code/lib", "--size-ref=v1"], "found no line of code"),
        (["--size-of=code", "--size-exclude=*"], "exclude less (files left out: 5)"),
        (["--size-of=code", "--size-exclude={here}/code/vendor"], "would match nothing"),
        (["--size-of=code", "--size-exclude=!"], "as in a .gitignore"),
        (["--size-of=code", "--size-kloc=3"], "not both"),
        (["--size-ref=v1"], "Add --size-of"),
    ],
)
def test_a_size_that_cannot_be_counted_leaves_no_run(code, tmp_path, monkeypatch, capsys, options, message):
    monkeypatch.chdir(tmp_path)
    Path("empty").mkdir()
    assert main(["report", ACE64, "--out=out", *(option.format(here=tmp_path) for option in options)]) == 2
    assert message in capsys.readouterr().err
    assert not Path("out").exists()


def test_an_unknown_language_is_refused(code):
    with pytest.raises(InputError, match="Did you mean 'Python'"):
        counted(code, languages="Pyton")


def test_a_missing_program_is_named(code, tmp_path, monkeypatch):
    cloc = shutil.which("cloc")
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(InputError, match="needs tokei or cloc"):
        counted(code)
    (tmp_path / "cloc").symlink_to(cloc)
    with pytest.raises(InputError, match="needs tokei, which"):
        counted(code, counter="tokei")
    with pytest.raises(InputError, match="git is not installed"):
        counted(code)


def test_a_counted_size_gives_the_figures_of_a_typed_one(code):
    rule = {"metric": "latent-fault-density", "above": 1}
    typed, found = (
        faultcast.analyze(ACE64, alert=rule, **size) for size in ({"size_kloc": 0.6}, {"size": {"folder": code}})
    )
    assert (found.metrics, found.alerts) == (typed.metrics, typed.alerts)
    assert found.metrics["fault-density"].value == pytest.approx(found.data.faults / 0.6)


def test_a_configured_folder_starts_at_the_configuration_and_needs_no_source(code, tmp_path):
    size = 'size = { folder = "code", ref = "v1" }\n'
    early = "[[product]]\nname = '{}'\nriac_217plus = {{ cmm_level = 3 }}\n"
    text = product("a", extra=size) + early.format("b") + size + early.format("c") + "size_kloc = 0.5\n"
    with_data, counting, typed = load(write(tmp_path / "faultcast.toml", text)).product
    assert from_product.lines_of(with_data).total == 500
    assert evaluate(from_product.count(None, counting)).methods == evaluate(from_product.count(None, typed)).methods


@pytest.mark.parametrize("kind", [[], ["--audit"]])
def test_a_report_gives_the_count_and_verifies_without_the_repository(code, tmp_path, capsys, kind):
    head, out = git(code, "rev-parse", "HEAD"), tmp_path / "out"
    write(code / "new.c", c(25))
    assert main(["report", ACE64, f"--out={out}", f"--size-of={code}", "--size-exclude=vendor/", *kind]) == 0
    shutil.rmtree(code)
    assert main(["verify", str(out)]) == 0

    stored = json.loads((out / "result.json").read_text())["product"]
    assert (stored["size_kloc"], stored["lines"]["commit"], stored["lines"]["dirty"]) == (0.425, head, True)
    assert json.loads((out / "evidence/inputs.json").read_text())["lines"] == stored["lines"]
    assert not any(tmp_path.name in path.read_text() for path in out.rglob("*.json"))
    pdf = (out / "report.pdf").read_bytes()
    counter = f"{stored['lines']['counter']} {stored['lines']['counter_version']}"
    table = ("Python 2 400 94%", "C 1 25 6%") if kind else ()
    for words in (*table, counter, head, "uncommitted changes", "vendor/ (files: 1)"):
        assert words in text_of(pdf)
    assert not list(layout_faults(pdf))


def test_resources_and_schemas_are_no_code_and_utf_16_is(tmp_path, counter):
    for name, text in {"a.resx": "<root/>\n", "b.xsd": "<schema/>\n", "c.hex": ":00000001FF\n"}.items():
        write(tmp_path / name, text)
    write(tmp_path / "wide.c", c(7).encode("utf-16"))
    assert counted(tmp_path, counter=counter).total == 7


def test_a_sparse_checkout_is_counted_whole(code):
    git(code, "sparse-checkout", "set", "lib")
    assert not (code / "vendor").exists() and counted(code).total == 600
