"""A seeded season of bad nights. What is true each night is known from the synthetic export, not from faultcast."""

import random
import re
from collections import Counter, defaultdict
from datetime import date

from support.nights import Nights, limited, records
from support.receivers import web_server

NIGHTS = 140
FIRST = {"1.0": date(2024, 1, 1), "2.0": date(2024, 3, 1)}
# For each thing that varies: its values, the usual one first, and its chance of changing on a night.
WORLD = {
    "1.0": ((3, 20), 0.05),
    "2.0": ((20, 3), 0.05),
    "limit": ((10, 25), 0.04),
    "export": (("whole", "whole", "whole", "shrunk", "no 2.0", "missing"), 0.12),
    "first up": ((True, True, False), 0.15),
    "second up": ((True, True, False), 0.15),
}
RULES = {"Open faults": "limit", "Record count": "records", "Report": "run"}
STATES = {"ALERT": "firing", "UNDETERMINED": "undetermined", "RECOVERED": "ok", "ENDED": "ended", "CHANGED": "changed"}


def write_export(nights, world):
    rows = {version: records(version, 40, world[version], first) for version, first in FIRST.items()}
    if world["export"] == "shrunk":  # It loses the open ones, which makes every limit look met.
        rows = {version: kept[:12] for version, kept in rows.items()}
    if world["export"] == "no 2.0":
        rows["2.0"] = [row.replace(",2.0\n", ",\n") for row in rows["2.0"]]
    nights.export(*rows.values())
    if world["export"] == "missing":
        (nights.folder / "jira.csv").unlink()


def truth(world):
    """The state of each rule of which the night can know anything."""
    if world["export"] == "missing":
        return {("app", "run"): "firing"}
    states = {("app", "run"): "ok"}
    for version in FIRST:
        name, shrunk = f"app {version}", world["export"] == "shrunk"
        states[name, "run"] = "firing" if world["export"] == f"no {version}" else "ok"
        if states[name, "run"] == "ok":
            states[name, "records"] = "firing" if shrunk else "ok"
            broken = world[version] > world["limit"]
            states[name, "limit"] = "undetermined" if shrunk else "firing" if broken else "ok"
    return states


def heard(server):
    """Each product's rules, with the states that the receiver was told, in order."""
    states = defaultdict(list)
    for request in server.accepted:
        for paragraph in request.body["message"].split("\n\n"):
            if word := re.match("|".join(STATES), paragraph):
                rule = RULES[re.search("|".join(RULES), paragraph)[0]]
                names = [f"app {version}" for version in re.findall(r"\b\d\.0", paragraph)]
                names = names or [("app" if "app:" in paragraph else request.body["title"].split(": ")[1])]
                for name in names:
                    states[name, rule].append(STATES[word[0]])
    return states


def test_no_good_news_rests_on_lost_data_and_each_change_is_told_once(tmp_path):
    rng, world = random.Random(2297), {name: values[0] for name, (values, _) in WORLD.items()}
    known, changes, kinds, longest, lasted = {}, defaultdict(list), Counter(), 0, 0
    limits, edited, listed = {}, set(), set()
    with web_server() as first, web_server() as second:
        first.answer = lambda _: (200 if world["first up"] else 503, {})
        second.answer = lambda _: (200 if world["second up"] else 503, {})
        notify = f'notify = {{ urls = ["{first.hook}", "{second.hook}"], attach_pdf = false }}\nretention.days = 1'
        nights = Nights(tmp_path, notify)
        for night in range(NIGHTS):
            for name, (values, chance) in WORLD.items():
                world[name] = rng.choice(values) if night and rng.random() < chance else world[name]
            if night == NIGHTS - 1:
                world |= {"first up": True, "second up": True}
            write_export(nights, world)
            summaries = nights.run(limited(limit=world["limit"], extra="split_by_version = {}"))

            now = truth(world)
            for name, summary in summaries.items():
                all_well = {state for (product, _), state in now.items() if product == name} == {"ok"}
                assert (summary.status == "ok") == all_well, (night, name, world)
            if world["export"] in ("shrunk", "missing"):
                assert 'class="good"' not in (nights.output / "index.html").read_text()
            for (name, rule), state in now.items():
                is_edited = rule == "limit" and limits.setdefault(name, world["limit"]) != world["limit"]
                was = known.get((name, rule), "ok")
                excused = is_edited or ((name, rule) in edited and was == "undetermined")
                edited = edited - {(name, rule)} | ({(name, rule)} if excused else set())
                if state != was or is_edited:
                    changes[name, rule].append(
                        "changed" if state == was else "ended" if state == "ok" and excused else state
                    )
                limits |= {name: world["limit"]} if rule == "limit" else {}
            for result in (result for result in nights.results.values() if result.earlier_runs):
                for count, key in {"faults": "faults", "open": "open_faults"}.items():
                    change = getattr(result.snapshot, key) - getattr(result.earlier_runs[-1], key)
                    assert sum(group.effect[count] for group in result.changes) == change
                listed.update(group.kind for group in result.changes)
            known |= now
            kinds[world["export"]] += 1
            lasted = lasted + 1 if world["export"] == "shrunk" else 0
            longest = max(longest, lasted)

        assert heard(first) == heard(second) == changes
        assert len(first.requests) > len(first.accepted) > 30
    assert listed >= {"fixed", "reopened", "gone", "new"}
    assert min(kinds.values()) > 10 and len(kinds) == 4 and longest > 8
    assert {state for told in changes.values() for state in told} == set(STATES.values())
