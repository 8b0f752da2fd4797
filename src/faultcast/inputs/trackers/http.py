"""HTTP for every tracker: timeouts, bounded retries, and credentials that stay with their host."""

import json
import logging
import re
import ssl
import time
from collections.abc import Callable, Mapping
from contextlib import closing, suppress
from datetime import datetime
from email.utils import parsedate_to_datetime
from typing import Any, Self
from urllib.parse import parse_qs, quote

import httpx
from tenacity import RetryCallState, Retrying, retry_if_exception_type, stop_after_attempt

from faultcast.core import size_limits
from faultcast.core.deadline import within
from faultcast.core.errors import InputError
from faultcast.core.text.causes import Cause
from faultcast.settings.base import expand
from faultcast.settings.source import Source, public_address
from faultcast.version import __version__

ATTEMPTS, REDIRECTS = 5, 5
FIRST_WAIT_SECONDS, LIMITED_WAIT_SECONDS, LONGEST_WAIT_SECONDS = 1.0, 60.0, 900.0
# The headers have one timeout in all. A large answer needs longer.
TIMEOUTS_PER_ANSWER = 10
BAD_CREDENTIALS = "Check the token, its expiry and its access to the project."
REMEDIES = {
    401: BAD_CREDENTIALS,
    403: f"{BAD_CREDENTIALS} The tracker's REST API may also be turned off.",
    404: "Check url and project. A private project also looks missing to a token without access.",
    410: 'This endpoint is gone. For Jira Cloud, set tracker = "jira-cloud".',
}
Auth = Callable[[str | None, str], Mapping[str, str]]
"""A function that makes headers from a user and a token."""

progress = logging.getLogger("faultcast.progress")
# httpx logs each URL, and a URL can hold a key.
for _name in ("httpx", "httpcore"):
    logging.getLogger(_name).setLevel(logging.WARNING)


def asked_wait(headers: httpx.Headers) -> float | None:
    """Read the wait in seconds from any form that trackers use: a delay, an epoch, an HTTP date or an ISO time."""
    spent = "0" in (headers.get("x-ratelimit-remaining"), headers.get("ratelimit-remaining"))
    reset = headers.get("x-ratelimit-reset") or headers.get("ratelimit-reset")
    if not (said := headers.get("retry-after") or (reset if spent else None)):
        return None
    if re.fullmatch(r"\d+(\.\d+)?", said):
        return float(said) if float(said) < 1e9 else max(float(said) - time.time(), 0) + 1
    for parse in (parsedate_to_datetime, datetime.fromisoformat):
        with suppress(ValueError):
            return max(parse(said).timestamp() - time.time(), 0) + 1
    return None


class RefusedError(InputError):
    """The server said no, and would again. A pull can do without some answers."""


class _TryAgainError(InputError):
    wait: float | None = None


def bearer_or_basic(user: str | None, token: str) -> dict[str, str]:
    if user is None:
        return {"Authorization": f"Bearer {token}"}
    request = next(httpx.BasicAuth(user, token).auth_flow(httpx.Request("GET", "/")))
    return {"Authorization": request.headers["Authorization"]}


class Session:
    def __init__(
        self, source: Source, token: str | None, auth: Auth = bearer_or_basic, attempts: int = ATTEMPTS
    ) -> None:
        self.source, self.token, self._attempts = source, token, attempts
        self.project, self.quoted_project = source.project or "", quote(source.project or "", safe="")
        self.parameters: dict[str, Any] = parse_qs(source.query or "")
        """The user's query, for the trackers that take it in a URL."""
        self.warnings: list[Cause] = []
        """What the pull had to do without."""
        self._not_before, self._tried = 0.0, "Tried once" if attempts == 1 else f"Tried {attempts} times"
        if token and not re.fullmatch(r"[!-~]+", token):
            raise InputError("the token holds a space or a character that is not ASCII. Copy it again.")
        user = source.user and expand(source.user, "source.user")
        headers = {"User-Agent": f"faultcast/{__version__}", **(auth(user, token) if token else {})}
        address, proxy = expand(source.url or "", "source.url"), source.proxy and expand(source.proxy, "source.proxy")
        try:
            self._base = httpx.URL(address)
            if self._base.scheme not in ("http", "https") or not self._base.host:
                raise ValueError
            self._client = httpx.Client(
                headers=headers, verify=_trust(source), proxy=proxy, timeout=source.timeout_seconds
            )
        except InputError:
            raise
        except (httpx.InvalidURL, ValueError, ImportError):
            raise InputError("url or proxy is malformed. Write it as https://host/path.") from None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._client.close()

    def add_headers(self, headers: Mapping[str, str]) -> None:
        self._client.headers.update(headers)

    def download(self) -> tuple[bytes, datetime | None]:
        """Download the file at the source's URL, and tell when it was last written."""
        response, saved = self._fetch(self._base, None, "*/*"), None
        with suppress(ValueError):
            saved = self.source.wall_clock(parsedate_to_datetime(response.headers.get("last-modified", "")))
        return response.content, saved

    def url(self, path: str, parameters: Mapping[str, Any] | None = None) -> httpx.URL:
        root = str(self._base.copy_with(query=None, fragment=None)).rstrip("/")
        return httpx.URL(
            root + path, params={key: value for key, value in (parameters or {}).items() if value is not None}
        )

    def get(self, path: str, parameters: Mapping[str, Any] | None = None) -> Any:
        return self.json(self.url(path, parameters))[0]

    def json(self, url: httpx.URL, body: object = None) -> tuple[Any, str | None]:
        """Fetch a JSON answer, and the link to its next page. With a `body`, the request is a POST."""
        response = self._fetch(url, body, "application/json")
        try:
            answer = json.loads(response.content)
        except (ValueError, RecursionError):
            raise RefusedError(
                f"the answer is not JSON, perhaps a sign-in page. Check url. {BAD_CREDENTIALS}"
            ) from None
        if isinstance(answer, dict) and answer.get("error") is True:
            raise RefusedError(f"the tracker refused the request{self._explanation(response)}. {BAD_CREDENTIALS}")
        return answer, response.links.get("next", {}).get("url")

    def graphql(self, url: httpx.URL, query: str, **variables: object) -> tuple[Any, str]:
        """Give a query's data and its first error, if any. GraphQL answers 200 even when it refuses."""
        answer, _ = self.json(url, {"query": query, "variables": variables})
        return answer.get("data"), self._in_one_line(answer["errors"][0]["message"]) if answer.get("errors") else ""

    def follow(self, current: httpx.URL, link: str) -> httpx.URL:
        try:
            url = current.join(link)
        except httpx.InvalidURL:
            raise InputError("the server sent a malformed link. Check url.") from None
        if (url.host, url.port) != (current.host, current.port) or url.scheme not in (current.scheme, "https"):
            raise InputError(
                f"the server points to {public_address(str(url))}, which is not the configured host. "
                "Nothing was sent there. If that host is right, put it in url."
            )
        return url.copy_with(userinfo=current.userinfo)

    def _fetch(self, url: httpx.URL, body: object, accept: str) -> httpx.Response:
        retrying = Retrying(
            retry=retry_if_exception_type(_TryAgainError),
            stop=stop_after_attempt(self._attempts),
            wait=_wait,
            reraise=True,
        )
        for _ in range(REDIRECTS):
            response = retrying(self._attempt, url, body, accept)
            if not response.has_redirect_location:
                return response
            url = self.follow(url, response.headers["location"])
        raise InputError(f"the server redirects too many times, perhaps to a sign-in page. {BAD_CREDENTIALS}")

    def _attempt(self, url: httpx.URL, body: object, accept: str) -> httpx.Response:
        time.sleep(max(self._not_before - time.monotonic(), 0))
        response = self._exchange(url, body, accept)
        status, headers, wait = response.status_code, response.headers, asked_wait(response.headers)
        if status == 203 or "FAILED" in (reason := headers.get("x-seraph-loginreason", "")) or "DENIED" in reason:
            raise RefusedError(f"the tracker did not accept the credentials. {BAD_CREDENTIALS}")
        if status == 200 or response.has_redirect_location:
            # Azure DevOps asks for a pause before it starts to refuse.
            if wait and "retry-after" in headers:
                self._not_before = time.monotonic() + min(wait, LONGEST_WAIT_SECONDS)
            return response
        cause = f"the server answered {status} {httpx.codes.get_reason_phrase(status)}{self._explanation(response)}."
        limited = status == 429 or (status == 403 and (wait is not None or "rate limit" in cause.lower()))
        if not (limited or status in (408, 500, 502, 503, 504)):
            # Bugzilla answers a wrong key with 400.
            fix = BAD_CREDENTIALS if "API key" in cause else REMEDIES.get(status, "Check url, project and query.")
            raise RefusedError(f"{cause} {fix}")
        if wait is not None and wait > LONGEST_WAIT_SECONDS:
            fix = "Run again then" if self.token else "Run again then, or use a token, which raises the limit"
            raise InputError(
                f"{cause} Its rate limit is used up, and it asks for a wait of {wait / 60:.0f} minutes. {fix}."
            )
        if limited:
            progress.info("%s: waiting for the tracker's rate limit", self.source.label)
        again = _TryAgainError(f"{cause} {self._tried}. Run again later.")
        again.wait = LIMITED_WAIT_SECONDS if limited and wait is None else wait
        raise again

    def _exchange(self, url: httpx.URL, body: object, accept: str) -> httpx.Response:
        request = self._client.build_request(
            "GET" if body is None else "POST", url, json=body, headers={"Accept": accept}
        )
        patience, late = self.source.timeout_seconds, httpx.ReadTimeout("")
        try:
            got = within(patience, lambda: self._client.send(request, stream=True), late)
            content = within(TIMEOUTS_PER_ANSWER * patience, lambda: _content(got), late)
        except httpx.HTTPError as error:
            if "CERTIFICATE_VERIFY_FAILED" in str(error):
                raise InputError(
                    "the server's certificate is not trusted. Name your company's CA in source.ca_file."
                ) from None
            fix = "Raise source.timeout_seconds" if isinstance(error, httpx.TimeoutException) else "Check url and proxy"
            raise _TryAgainError(f"the server did not answer ({type(error).__name__}). {self._tried}. {fix}.") from None
        got.headers.pop("content-encoding", None)  # Already decoded.
        return httpx.Response(got.status_code, headers=got.headers, content=content)

    def _explanation(self, response: httpx.Response) -> str:
        with suppress(ValueError, AttributeError, RecursionError):
            answer = response.json() if self.source.tracker else {}
            if said := next(filter(None, map(answer.get, ("message", "errorMessages", "errors"))), None):
                return f" ({self._in_one_line(said)})"
        return ""

    def _in_one_line(self, said: object) -> str:
        """Give the tracker's own words, without the token that some of them repeat."""
        words = " ".join(map(str, said)) if isinstance(said, list) else str(said)
        for secret in filter(None, (self.token, self._base.password)):
            words = words.replace(secret, "***")
        return " ".join(words.split())[:200]


def _content(response: httpx.Response) -> bytes:
    content = bytearray()
    with closing(response):
        for chunk in response.iter_bytes():
            content += chunk
            if len(content) > size_limits.DOCUMENT_BYTES:
                raise InputError(f"the answer is over {size_limits.DOCUMENT_BYTES >> 20} MB. Download it as a file.")
    return bytes(content)


def _trust(source: Source) -> ssl.SSLContext:
    context = httpx.create_ssl_context()
    if source.ca_file:
        try:
            context.load_verify_locations(source.ca_file)
        except OSError:
            raise InputError(
                f"{source.ca_file} (source.ca_file) is not a readable PEM certificate. Check it."
            ) from None
    return context


def _wait(state: RetryCallState) -> float:
    asked: float | None = getattr(state.outcome and state.outcome.exception(), "wait", None)
    # Jira Data Center refuses with a wait of 0, so what is asked is only the least.
    return max(FIRST_WAIT_SECONDS * 2.0 ** (state.attempt_number - 1), asked or 0)
