"""A real git repository of synthetic code, whose lines can be counted by eye."""

import os
import subprocess
from typing import NamedTuple

from faultcast.api import case_for
from support.files import tool, write

ANONYMOUS = {
    f"GIT_{role}_{key}": value
    for role in ("AUTHOR", "COMMITTER")
    for key, value in (("NAME", "synthetic"), ("EMAIL", "synthetic@example.invalid"))
}


def git(folder, *arguments, day=None):
    environment = os.environ | ANONYMOUS | {"GIT_CONFIG_GLOBAL": os.devnull}
    environment |= {f"GIT_{role}_DATE": f"{day} 12:00 +0000" for role in ("AUTHOR", "COMMITTER") if day}
    done = subprocess.run([tool("git"), *arguments], cwd=folder, env=environment, capture_output=True, check=True)
    return done.stdout.decode().strip()


def python(lines):
    return "# A comment\n\n" + "".join(f"x{number} = {number}\n" for number in range(lines))


def c(lines):
    return "/* A comment\n   of two lines */\n\n" + "".join(f"int x{number};\n" for number in range(lines))


def commit(folder, message, day=None):
    git(folder, "add", "--all")
    git(folder, "commit", "--allow-empty", "--message", message, day=day)
    return git(folder, "rev-parse", "HEAD")


def repository(folder):
    """The tag v1 has 300 lines of Python, and 200 of C in vendor/. The head has 100 more of Python, in lib/."""
    write(folder / "app.py", python(300))
    write(folder / "vendor/zip.c", c(200))
    write(folder / "README.md", "Synthetic.\n")
    write(folder / ".gitignore", "build/\n")
    git(folder, "init", "--initial-branch=main")
    commit(folder, "First")
    git(folder, "tag", "--annotate", "--message=One", "v1")
    write(folder / "lib/more.py", python(100))
    commit(folder, "Second")
    write(folder / "build/made.py", python(5000))
    return folder


FAULTY, LATER, FIXED = "2020-03-01", "2020-05-01", "2020-07-01"


class Product:
    """A real repository whose app.py gained the line `b = 1` on FAULTY, and a tracker with one fault."""

    def __init__(self, folder):
        self.folder, self.code = folder, folder / "code"
        self.code.mkdir()
        git(self.code, "init", "--initial-branch=main")
        self.first = self.change("Start", "2020-01-01", {"app.py": "a = 1\n"})
        self.faulty = self.change("Add b", FAULTY, {"app.py": "a = 1\nb = 1\n"})

    def change(self, message, day, files):
        for name, text in files.items():
            write(self.code / name, text)
        return commit(self.code, message, day)

    def fix(self, message="APP-7: fix b", **more):
        self.change(message, FIXED, {"app.py": "a = 1\nb = 2\n", **more})

    def case(self, key="APP-7", rows=(), **options):
        rows = ["Id,Type,Status,Created,Resolved,Version", f"{key},Bug,Fixed,2020-06-01,2020-07-02,1.0", *rows]
        export = write(self.folder / "export.csv", "\n".join(rows))
        return case_for(export, **{"repository": self.code, "size_kloc": 1} | options)

    def facts(self, **options):
        return self.case(**options).observation.repository

    def unusable(self, **options):
        """Name the cause for which the clone was found unusable, if it was."""
        warnings = self.case(**options).observation.tally.warning_causes
        return next((each.figures["why"].name for each in warnings if each.name == "repository-unusable"), None)

    def introduced(self, *key, **options):
        ledger = self.case(*key, **options).observation.ledger
        return str(ledger["introduced"].iloc[0].date()) if "introduced" in ledger else None

    def warning(self, **options):
        return " ".join(self.case(**options).observation.tally.warnings)


class Change(NamedTuple):
    """One commit. Times are in seconds since 1970, and a file of None is deleted."""

    time: int
    message: str
    files: dict
    committed: int | None = None


def import_history(folder, changes):
    """Make a bare repository of many commits at once."""
    stream = []
    for time, message, files, committed in changes:
        stream.append(f"commit refs/heads/main\nauthor s <s@example.invalid> {time} +0000\n")
        stream.append(f"committer s <s@example.invalid> {committed or time} +0000\ndata {len(message)}\n{message}\n")
        for path, text in files.items():
            stream.append(f"D {path}\n" if text is None else f"M 644 inline {path}\ndata {len(text)}\n{text}\n")
    folder.mkdir()
    git(folder, "init", "--bare", "--initial-branch=main")
    subprocess.run([tool("git"), "fast-import", "--quiet"], input="".join(stream).encode(), cwd=folder, check=True)
    return folder
