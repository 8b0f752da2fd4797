"""From a project's address, as a browser shows it, to the keys of a live source."""

import os
import re
from fnmatch import fnmatchcase
from urllib.parse import unquote, urlsplit

from faultcast.core.errors import InputError
from faultcast.settings.source import public_address
from faultcast.settings.trackers import SERVICES, Service


def source_at(address: str, tracker: str | None) -> dict[str, str] | None:
    """Give the live source that an address stands for, or None for the plain URL of an export."""
    site = public_address(address)
    name = tracker or next((name for name, service in SERVICES.items() if _is_vendors(site, service)), None)
    if name not in SERVICES or "(malformed)" in site:
        return None
    parts, service = urlsplit(address), SERVICES[name]
    if not (found := re.fullmatch(service.page, parts.path + (f"?{parts.query}" if parts.query else ""))):
        if tracker:
            raise InputError(f"{site}: this is not a project's address. Write it as {site}{service.example}.")
        return None
    url, project = site + found["root"], unquote(found["project"].replace("+", " "))
    if name == "github":
        url = "https://api.github.com" if _is_vendors(site, service) else f"{site}/api/v3"
    source = {"tracker": name, "url": url, "project": project}
    if _has_the_token(site, service):
        for key, variables in (("token", service.tokens), ("user", service.users)):
            if variable := next((each for each in variables if os.environ.get(each, "").strip()), None):
                source[key] = f"${{{variable}}}"
    return source


def token_advice(address: str, tracker: str) -> str:
    service, site = SERVICES[tracker], public_address(address)
    names = " and ".join((service.tokens[0], *service.users[:1]))
    host = "" if _has_the_token(site, service) else f", and {service.host_variables[0]} to {site}"
    return f"No token was sent. To send one, set {names}{host}."


def _is_vendors(site: str, service: Service) -> bool:
    return any(fnmatchcase(site.lower(), f"https://{host}") for host in service.hosts)


def _has_the_token(site: str, service: Service) -> bool:
    """Tell whether a site is the one that the service's usual token belongs to."""
    own = next(filter(None, map(os.environ.get, service.host_variables)), None)
    if own is None:
        return _is_vendors(site, service)
    return public_address(own if "://" in own else f"https://{own}").lower() == site.lower().replace(
        "//www.github", "//github"
    )
