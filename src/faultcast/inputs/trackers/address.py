"""A tracker's addresses in a browser: from a project's to the keys of a live source, and from those to a ticket's."""

import os
import re
from collections.abc import Iterable
from fnmatch import fnmatchcase
from typing import TYPE_CHECKING
from urllib.parse import quote, unquote, urlsplit

from faultcast.core.errors import InputError
from faultcast.inputs.trackers.vendors import tracker_named
from faultcast.settings.product import Product
from faultcast.settings.source import Source, public_address
from faultcast.settings.trackers import TRACKERS

if TYPE_CHECKING:
    from faultcast.inputs.trackers.tracker import Token, Tracker


def source_at(address: str, name: str | None) -> dict[str, str] | None:
    """Give the live source that an address stands for, or None for the plain URL of an export."""
    site = public_address(address)
    known = name or next((each for each in TRACKERS if _is_vendors(site, tracker_named(each))), None)
    if known is None or known not in TRACKERS or "(malformed)" in site:
        return None
    parts, tracker = urlsplit(address), tracker_named(known)
    page, pattern = site + parts.path + (f"?{parts.query}" if parts.query else ""), re.compile(tracker.address)
    if "root" not in pattern.groupindex:  # Only a variable can tell a site's own path from a project's.
        site = next((own for own in map(_site_of, tracker.tokens) if own and page.startswith(f"{own}/")), site)
    if not (found := pattern.fullmatch(page, len(site))):
        if name:
            raise InputError(f"{site}: this is not a project's address. Write it as {site}{tracker.example}.")
        return None
    project = unquote(found["project"].replace("+", " "))
    source = {"tracker": known, "url": tracker.api(site + found.groupdict().get("root", "")), "project": project}
    tokens = [variable for token in tracker.tokens if _is_for(site, token, tracker) for variable in token.variables]
    for key, variables in (("token", tokens), ("user", tracker.users if tokens else ())):
        if variable := _first_set(variables):
            source[key] = f"${{{variable}}}"
    return source


def token_advice(address: str, name: str) -> str:
    tracker, site = tracker_named(name), public_address(address)
    token = next((each for each in tracker.tokens if _is_for(site, each, tracker)), tracker.tokens[-1])
    names = " and ".join((token.variables[0], *tracker.users[:1]))
    host = "" if _is_for(site, token, tracker) else f", and {token.site_variables[0]} to {site}"
    return f"No token was sent. To send one, set {names}{host}."


def _is_vendors(site: str, tracker: "Tracker") -> bool:
    return any(fnmatchcase(site.lower(), f"https://{host}") for host in tracker.hosts)


def _is_for(site: str, token: "Token", tracker: "Tracker") -> bool:
    is_vendors, own = _is_vendors(site, tracker), _site_of(token)
    if is_vendors and token.self_hosted:
        return False
    host = public_address(site).lower().replace("//www.github", "//github")
    return public_address(own).lower() == host if own else is_vendors


def _site_of(token: "Token") -> str:
    own = os.environ.get(_first_set(token.site_variables) or "", "").strip().rstrip("/")
    return f"https://{own}" if own and "://" not in own else own


def _first_set(variables: Iterable[str]) -> str | None:
    return next((variable for variable in variables if os.environ.get(variable, "").strip()), None)


def ticket_link(source: Source, ticket: str) -> str | None:
    pattern = _link_pattern(source)
    return pattern and pattern.replace("{id}", quote(ticket.strip().removeprefix("#")[:100], safe=""))


def with_link(product: Product) -> Product:
    """Fill in a live tracker's `link`, which the evidence keeps whole, while of its url it keeps only the host."""
    source = product.source and product.source.model_copy(update={"link": _link_pattern(product.source)})
    return product.model_copy(update={"source": source})


def _link_pattern(source: Source) -> str | None:
    # What comes from the environment may be a secret.
    if source.link or not (source.tracker and source.url and source.project) or "${" in source.url:
        return source.link
    tracker, path = tracker_named(source.tracker), quote(urlsplit(source.url).path.rstrip("/"), safe="/%")
    site = tracker.site(public_address(source.url) + path, source.project)
    return site and tracker.ticket.format(site=site, project=quote(source.project), id="{id}")
