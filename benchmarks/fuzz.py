"""Mutates a small file of every format, and reports each case that gives anything but a result or an InputError.

python benchmarks/fuzz.py --seconds 600 --only json,xml

It needs Linux. A case passes if it is read or refused within --case-seconds and --case-megabytes. It checks no counts,
and has no xls or ods samples. The first case of each kind of fault is saved as FORMAT-SEED-NUMBER, and
`faultcast inspect` on that file repeats it.
"""

import argparse
import gzip
import io
import json
import multiprocessing
import random
import re
import resource
import sys
import tempfile
import time
import traceback
import zipfile
from collections import Counter
from multiprocessing.connection import Connection
from pathlib import Path

import openpyxl

import faultcast
from faultcast.core import size_limits

HEADER = ["Issue key", "Issue Type", "Status", "Resolution", "Created", "Resolved", "Labels"]
ROWS = [[f"S-{n}", "Bug", "Done", "Fixed", f"2024-01-{n + 12} 09:00", f"2024-02-{n + 12}", "ui"] for n in range(6)]
XML_CELL = '<Cell ss:Index="{}" ss:MergeAcross="0"><Data>{}</Data></Cell>'
SOUND = ("read", "refused")
TOKENS = [
    *(bytes([byte]) for byte in b"\0\n\r\t\"',;<>[]{}&-.:/ \xff"),
    *b"null true [] {} -1 0 1e999 nan inf 99999999999999999999 0000-00-00 9999-12-31 1.5 XFD1048576".split(),
    *rb"\ud800 &#0; <![ <!-- <table> </table> <tr> <td> created nodes issues fields time count".split(),
    *(text.encode() for text in ("²", "٣", "년", "\ufeff", "9" * 5000)),
]


def packed(members: dict[str, bytes]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def members_of(content: bytes) -> dict[str, bytes]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        # A workbook's properties hold the time of saving, which would make runs differ.
        return {name: archive.read(name) for name in archive.namelist() if not name.startswith("docProps")}


def workbook() -> bytes:
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for name, rows in {"Bugs": [HEADER, *ROWS], "Lists": [["Status", "Priority"], ["Done", 1], ["Open", 2]]}.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(buffer)
    return packed(members_of(buffer.getvalue()))


def seeds() -> dict[str, list[bytes]]:
    issues = [dict(zip(HEADER, row, strict=True)) for row in ROWS]
    records = "".join(",".join(row) + "\n" for row in [HEADER, *ROWS])
    fields = {"created": "2024-01-15", "status": {"statusCategory": {"key": "done"}}, "customfield_1": {"value": "a"}}
    state = {"$type": "StateIssueCustomField", "name": "Stage", "value": {"name": "Done", "isResolved": True}}
    youtrack = {"created": 1705309200000, "closed": True, "customFields": [state]}
    named = ("".join(f'<field name="{k}"><value>{v}</value></field>' for k, v in i.items()) for i in issues)
    header = "".join(f'<th data-id="{name.replace(" ", "").lower()}">{name}</th>' for name in HEADER)
    body = "".join("<tr>" + "".join(f'<td colspan="1" rowspan="1">{c}</td>' for c in row) + "</tr>" for row in ROWS)
    sideways = "".join(",".join(column) + "\n" for column in zip(HEADER, *ROWS, strict=True))
    card = {"id": "65facfc0" + "0" * 16, "idShort": 1, "idList": "a", "idLabels": ["b"], "closed": True}
    move = {"type": "updateCard", "date": "2024-03-25", "data": {"card": card, "listAfter": {"id": "a"}}}
    texts = {
        "records": [records, records.replace(",", ";").replace("2024-01-", "2024/Jan/"), sideways],
        "counts": [
            "time,count\n1,9\n2,6\n3,4\n4,1\n",
            "interval\n3\n0\n12\n-4\n",
            "date,count\n2024-01-15,4\n2024-01-22,2\n",
        ],
        "text": [
            "Hours\n1 9 40 1\n2 6 40 1\n3 4 40 1\n",
            "Seconds\n1 4 1\n2 30 1\n3 55 1\n",
            "time\tcount\n1\t9\n2\t6\n",
        ],
        "json": [
            json.dumps(issues),
            json.dumps({"cards": [card], "lists": [{"id": "a", "name": "Done"}], "actions": [move]}),
            json.dumps({"time": [1, 2, 3], "count": [9, 6, 4]}),
            "\n".join(map(json.dumps, issues)),
            json.dumps({"data": {"issues": {"totalCount": 6, "edges": [{"node": issue} for issue in issues]}}}),
            json.dumps({"data": {"items": [{"content": youtrack}], "isLast": False}, "errors": [{"message": "a"}]}),
            json.dumps({"store": {issue["Issue key"]: issue for issue in issues}, "comments": issues[:1]}),
            json.dumps(
                {"total": 1, "names": {"customfield_1": "Severity"}, "issues": [{"key": "S-1", "fields": fields}]}
            ),
        ],
        "xml": [
            '<issues total="6">' + "".join(f"<issue>{each}</issue>" for each in named) + "</issues>",
            '<?xml version="1.0" encoding="UTF-8"?><rss><channel><item><key>S-1</key><statusCategory key="new"/>'
            "<created>Thu, 5 Sep 2024 16:12:18 +0100</created></item></channel></rss>",
            '<Workbook xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet"><Worksheet ss:Name="a"><Table>'
            + "".join(f"<Row>{''.join(map(XML_CELL.format, range(1, 9), row))}</Row>" for row in [HEADER, *ROWS])
            + "</Table></Worksheet></Workbook>",
        ],
        "html": [f'<html><meta charset="utf-8"><table><tr>{header}</tr>{body}<tfoot><tr><td>6</tfoot></table></html>'],
    }
    return {name: [text.encode() for text in group] for name, group in texts.items()} | {
        "xlsx": [workbook()],
        "zip": [packed({"bugs.csv": records.encode(), "__MACOSX/._bugs.csv": b"x"})],
        "gzip": [gzip.compress(records.encode(), mtime=0)],
    }


def mutate(content: bytes, rng: random.Random) -> bytes:
    # A checksum stops most changes to a zip, so half the time change what is inside.
    if content.startswith(b"PK") and rng.random() < 0.5:
        members = members_of(content)
        name = rng.choice([*members, *[name for name in members if "sheet" in name] * 3])
        return packed(members | {name: mutate(members[name], rng)})
    for _ in range(rng.choice((1, 1, 2, 4))):
        start = rng.randrange(len(content) + 1)
        end = start + rng.choice((0, 1, 1, 4, 40))
        if rng.random() < 0.6 and (words := list(re.finditer(rng.choice((rb"\w+", rb'"[^"]*"')), content))):
            start, end = rng.choice(words).span()
        repeated = content[start:end][:40] * rng.choice((2, 100, 3000))
        middle = rng.choice((b"", rng.randbytes(1), repeated, *rng.sample(TOKENS, 3)))
        content = content[:start] + middle + (content[end:] if rng.random() < 0.97 else b"")
    return content


def serve(connection: Connection, megabytes: int) -> None:
    """Reads each path that it is sent. A process of its own, since a reader in Rust or C can end it."""
    # Reading a file reserves, but never touches, room for the largest one allowed.
    in_use = size_limits.FILE_BYTES + int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (in_use + megabytes * 2**20,) * 2)
    while True:
        path = connection.recv()
        try:
            faultcast.inspect(path).to_dict()
            connection.send(("read", ""))
        except faultcast.InputError:
            connection.send(("refused", ""))
        except BaseException as error:
            frame = [frame for frame in traceback.extract_tb(error.__traceback__) if "faultcast" in frame.filename][-1]
            connection.send((f"{type(error).__name__} at {Path(frame.filename).name}:{frame.lineno}", str(error)[:100]))


class Reader:
    def __init__(self, seconds: float, megabytes: int) -> None:
        self.seconds, self.megabytes = seconds, megabytes
        self.worst_seconds, self.worst_megabytes = 0.0, 0
        self._start()

    def _start(self) -> None:
        self.connection, other = multiprocessing.Pipe()
        self.process = multiprocessing.get_context("fork").Process(
            target=serve, args=(other, self.megabytes), daemon=True
        )
        self.process.start()
        other.close()

    def outcome(self, path: Path) -> tuple[str, str]:
        """One of SOUND or what went wrong, and a detail."""
        started = time.monotonic()
        self.connection.send(path)
        try:
            if self.connection.poll(self.seconds):
                answer: tuple[str, str] = self.connection.recv()
                self._note_cost(time.monotonic() - started)
                return answer
            kind = f"over {self.seconds:g} s"
        except EOFError:
            kind = "the process died"
        self.process.kill()
        self.process.join()
        self._start()
        return kind, ""

    def _note_cost(self, seconds: float) -> None:
        peak_kilobytes = Path(f"/proc/{self.process.pid}/status").read_text().partition("VmHWM:")[2].split()[0]
        self.worst_seconds = max(self.worst_seconds, seconds)
        self.worst_megabytes = max(self.worst_megabytes, int(peak_kilobytes) >> 10)


def main() -> int:
    formats = seeds()
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=60, help="in all, shared among the formats")
    parser.add_argument("--only", default=",".join(formats), help="default: %(default)s")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--case-seconds", type=float, default=10)
    parser.add_argument("--case-megabytes", type=int, default=1024)
    parser.add_argument("--out", type=Path, help="where failing cases are saved; default: a new temporary folder")
    options = parser.parse_args()
    names = options.only.split(",")
    if unknown := set(names) - formats.keys():
        parser.error(f"no such format: {', '.join(sorted(unknown))}")
    folder = options.out or Path(tempfile.mkdtemp(prefix="faultcast-fuzz-"))
    folder.mkdir(parents=True, exist_ok=True)
    # Loads the readers once, so that no case is timed with the imports.
    (case := folder / "case").write_bytes(formats["records"][0])
    faultcast.inspect(case)
    reader, failed = Reader(options.case_seconds, options.case_megabytes), False
    for name in names:
        deadline, kinds = time.monotonic() + options.seconds / len(names), Counter[str]()
        while time.monotonic() < deadline:
            number = kinds.total() + 1
            rng = random.Random(f"{options.seed} {name} {number}")
            case.write_bytes(mutate(rng.choice(formats[name]), rng))
            kind, detail = reader.outcome(case)
            if kind not in (*SOUND, *kinds):
                failed = True
                print(f"  {case.replace(folder / f'{name}-{options.seed}-{number}')}: {kind} {detail!r}")
            kinds[kind] += 1
        print(f"{name}: {kinds.total():,} cases, {dict(kinds)}", flush=True)
    print(f"Worst of the cases that ended: {reader.worst_seconds:.2f} s, {reader.worst_megabytes} MB resident")
    case.unlink(missing_ok=True)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
