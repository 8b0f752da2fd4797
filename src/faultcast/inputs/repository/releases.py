"""Which tag or branch holds each version, and when it left the main line."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping
from functools import lru_cache
from typing import NamedTuple

from faultcast.inputs.repository.graph import Graph
from faultcast.inputs.repository.refs import MAIN_NAMES, RELEASE_BRANCH, Ref, Refs

NUMBERS = (r"\d+(?:\.\d+)+", r"\d+(?:[_-]\d+)+", r"\d+")
NO_PRODUCT = re.compile(r"(?:(?:releases?|rel|version|stable|tags?|v|r)[\W_]*)*")
FINAL = re.compile(r"final|release|ga|stable|incubating|x$|[\W_]")
NOT_RELEASED = re.compile(rf"(?i){'|'.join(MAIN_NAMES)}|head|next|nightly|unreleased|future")
# People report faults against a version, so its code exists.
IN_USE = 5
# A tag that is so much later than its commit was moved, or made in hindsight.
LATEST_TAG = 90 * 86400

Spelling = tuple[tuple[int, ...], str]


class Name(NamedTuple):
    product: str
    """What comes before the numbers, unless that is only "v", "release" or the like."""
    numbers: tuple[int, ...]
    preview: str


class ReleaseRef(NamedTuple):
    commit: str
    fork: str
    """The newest commit that it shares with the main line, before any merge back. Empty if there is none."""
    branched: int
    released: int | None
    """The time of its tag. A branch and a preview have none."""


@lru_cache(maxsize=4096)
def _parsed(name: str) -> Name | None:
    if not (found := next(filter(None, (re.search(numbers, name.casefold()) for numbers in NUMBERS)), None)):
        return None
    product, rest = found.string[: found.start()], found.string[found.end() :]
    numbers = tuple(int(number[:18]) for number in re.split(r"\D", found[0]))
    return Name("" if NO_PRODUCT.fullmatch(product) else product, numbers, FINAL.sub("", rest))


def spelling(name: str) -> Spelling | None:
    """Reduce v2.1, release-2.1.0 and CDT_2_1 to the same numbers, with any mark of a preview such as rc1."""
    if not (parsed := _parsed(name)):
        return None
    numbers = parsed.numbers
    while len(numbers) > 1 and not numbers[-1]:
        numbers = numbers[:-1]
    return numbers, parsed.preview


def _begins(numbers: tuple[int, ...], with_these: tuple[int, ...]) -> bool:
    return (*numbers, 0, 0, 0)[: len(with_these)] == with_these


def version_refs(refs: Refs, versions: Iterable[str], prefix: str) -> tuple[dict[str, Ref], dict[str, Ref]]:
    """Give the tags and the branches by version: the tracker's versions, and the other releases by their numbers."""
    tags: dict[Spelling, dict[str, tuple[Ref, Name]]] = defaultdict(dict)
    for tag in sorted(refs.tags, key=lambda tag: (-len(tag.name), tag.name)):
        short = tag.name.removeprefix(prefix)
        parsed, key = _parsed(short), spelling(short)
        if parsed and key and tag.name.startswith(prefix) and not (prefix and parsed.product):
            tags[key][parsed.product] = tag, parsed
    # Tags such as api-v2.1 and web-v2.1 leave it open which is meant.
    only = {
        key: named.get("") or named[min(named)]
        for key, named in tags.items()
        if "" in named or len({tag.commit for tag, _ in named.values()}) == 1
    }
    matched = {name: only[key][0] for name in versions if (key := spelling(name)) in only}
    finals = {key: parsed for key, (_, parsed) in only.items() if not key[1]}
    # Beside v2.1, a lone number is a build's or a date.
    finals = {key: parsed for key, parsed in finals.items() if parsed.numbers[1:]} or finals
    named, products = set(map(spelling, matched)), Counter(parsed.product for parsed in finals.values())
    usual = "" if "" in products else max(products, key=products.__getitem__, default="")
    own = {parsed.product for key, parsed in finals.items() if key in named} or {usual}
    others = {
        ".".join(map(str, parsed.numbers)): only[key][0]
        for key, parsed in finals.items()
        if parsed.product in own and key not in named
    }
    untagged = [name for name in versions if name not in matched]
    return matched | others, _branches(refs, untagged, prefix, [key[0] for key in tags if not key[1]])


def _branches(refs: Refs, versions: list[str], prefix: str, tagged: list[tuple[int, ...]]) -> dict[str, Ref]:
    """Match each version that is in test to the nearest branch of its line: release/2.1.3, 2.1.x or 2.x."""
    lines = {}
    for name in sorted(refs.branches, key=lambda name: (-len(name), name)):
        short = name.replace(prefix, "", 1).casefold()
        if prefix in name and RELEASE_BRANCH.fullmatch(short) and (parsed := _parsed(short)):
            lines[parsed.numbers] = name
    matched = {}
    for version in versions:
        if (key := spelling(version)) and (fitting := [line for line in lines if _begins(key[0], line)]):
            line = max(fitting, key=len)
            if not any(_begins(other, line) and other >= key[0] for other in tagged):
                matched[version] = lines[line]
    found = {name: refs.branch(name) for name in set(matched.values())}
    return {version: found[name] for version, name in matched.items()}


def releases_of(tags: Mapping[str, Ref], branches: Mapping[str, Ref], graph: Graph) -> dict[str, ReleaseRef]:
    releases = {}
    for name, ref in sorted({**tags, **branches}.items()):
        fork, branched, time = graph.forks[ref.commit]
        released = ref.tagged if 0 <= ref.tagged - time < LATEST_TAG else time
        is_final = name in tags and (key := spelling(name)) and not key[1]
        releases[name] = ReleaseRef(ref.commit, fork, branched, released if is_final else None)
    return releases


def unreleased(faults: Mapping[str, int], branched: Collection[str], released: Collection[str]) -> list[str]:
    """Pick the versions that are still the main line from those whose tag is missing. `faults` counts by version."""
    numbers = {name: key[0] for name in (*faults, *released) if (key := spelling(name))}
    newest = max((numbers[name] for name in released if name in numbers), default=())
    in_use = {(*numbers[name], 0)[:2] for name, count in faults.items() if name in numbers and count >= IN_USE}

    def is_main_line(name: str) -> bool:
        if name not in numbers:
            return bool(NOT_RELEASED.fullmatch(name))
        line = (*numbers[name], 0)[:2]
        # An earlier line in use has been released, so a clone with no release at all has lost its tags.
        lost_tags = not branched and line > min(in_use, default=line)
        return numbers[name] > newest and line >= max(in_use, default=line) and not lost_tags

    return sorted(name for name in faults if name not in branched and name not in released and is_main_line(name))
