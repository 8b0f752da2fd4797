"""What a live tracker declares, and the ways of paging that several share."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import httpx

from faultcast.core.errors import InputError
from faultcast.inputs.tables.documents import Document
from faultcast.inputs.trackers.http import Auth, Session, bearer_or_basic

Pages = Iterator[list[Document]]
Fixes = Callable[[Session, datetime | None], Iterator[tuple[str, list[str], list[str]]]]
"""A function that lists the fixes that changed since a time: a key, the numbers of its issues, and its commits."""
NAME = r"[^/?#]+"


@dataclass(frozen=True)
class ReleaseEndpoint:
    """How a tracker lists a project's versions. `name` and `day` are the keys of a version's fields."""

    pages: Callable[[Session], Pages]
    name: str
    day: str
    is_out: Callable[[Document], object]


@dataclass(frozen=True)
class Token:
    """The environment variables that may hold a token, and those that say which site it is for."""

    variables: tuple[str, ...]
    site_variables: tuple[str, ...]
    self_hosted: bool = False
    """Whether it never goes to the vendor's own hosts."""


@dataclass(frozen=True)
class Tracker:
    title: str
    """The vendor's name, and that of its Dialect if its fields need one."""
    pages: Callable[[Session, datetime | None], Pages]
    """List the issues that changed since a time in UTC, of every type, so that a reclassified bug comes back."""
    address: str
    """The pattern of a project's path and query in a browser, with the group `project`, and `root` if it has one."""
    example: str
    ticket: str
    tokens: Sequence[Token]
    users: tuple[str, ...] = ()
    hosts: tuple[str, ...] = ()
    """The vendor's own hosts, which a token is for if no variable says otherwise."""
    api: Callable[[str], str] = lambda site: site
    site: Callable[[str, str], str | None] = lambda url, project: url
    """Go from the site to its API's url, and from that url and a project back to the site."""
    auth: Auth = bearer_or_basic
    releases: ReleaseEndpoint | None = None
    fixes: Fixes | None = None


def stamp(moment: datetime | None, prefix: str = "") -> str | None:
    return f"{prefix}{moment:%Y-%m-%dT%H:%M:%SZ}" if moment else None


def by_link(
    session: Session, path: str, parameters: Mapping[str, Any], follow: Callable[[httpx.URL, str], httpx.URL]
) -> Pages:
    """Yield pages by their links. `follow` goes from a page's address, and its link, to the next page's address."""
    url: httpx.URL | None = session.url(path, {**parameters, "per_page": 100})
    while url:
        page, link = session.json(url)
        url = follow(url, link) if link else None
        yield page


def by_offset(session: Session, path: str, parameters: Mapping[str, Any], offset: str, items: str, total: str) -> Pages:
    """Yield pages by offset, advancing by what came, since servers cut pages short."""
    start, known = 0, None
    while True:
        answer = session.get(path, {**parameters, offset: start})
        deleted, known = (known or 0) - answer.get(total, 0), answer.get(total)
        if deleted > 0:  # The rest has moved up, past the start of this page.
            start = max(start - deleted, 0)
            continue
        yield answer[items]
        start += len(answer[items])
        if known is not None and start < known and not answer[items]:
            raise InputError(f"the tracker counts {known:,} issues but gave {start:,}. Run again.")
        if not answer[items] or (known is not None and start >= known):
            return
