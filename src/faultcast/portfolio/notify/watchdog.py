"""Tell of a run that broke as a whole, and ping the heartbeat. Neither needs Prefect or the history."""

import hashlib
import logging
import os
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Self

import httpx

from faultcast.core.deadline import within
from faultcast.core.errors import FaultcastError, describe
from faultcast.core.text.i18n import speaking
from faultcast.core.values import Value
from faultcast.portfolio.notify.message import Message, breakdown_message, mended_message
from faultcast.portfolio.notify.receivers import targets
from faultcast.settings.base import expand
from faultcast.settings.configuration import Notify, Portfolio

INHERITED = "FAULTCAST_ALARM"
"""`serve` leaves its watchdog in this variable, for a night on which the configuration cannot be read."""
STAMP, WHOLE = ".breakdown", "all products"
USUAL = f"..{os.sep}faultcast.toml"
REPEAT_AFTER_HOURS = 20
HEARTBEAT_SECONDS, HEARTBEAT_TRIES = 10, 3
# What a success and a failure add to the address, for Uptime Kuma, Cronitor and Sentry.
PING_PARAMETERS: dict[str, tuple[dict[str, str], dict[str, str]]] = {
    "/api/push/": ({}, {"status": "down", "msg": "faultcast failed"}),
    r"^[\w.]*cronitor\.(link|io)/": ({}, {"state": "fail"}),
    r"/api/\d+/cron/": ({"status": "ok"}, {"status": "error"}),
}
# Healthchecks answers these with 200, for a ping that it did not record.
IGNORED = ("OK (not found)", "OK (rate limited)")

logging.getLogger("httpx").setLevel(logging.WARNING)  # It logs each URL, and a heartbeat's is its key.


def ping_address(url: httpx.URL, *, failed: bool) -> httpx.URL:
    """Give the address at which a heartbeat's service takes an outcome. Some would read /fail as a success."""
    for sign, (success, failure) in PING_PARAMETERS.items():
        if re.search(sign, f"{url.host}{url.path}"):
            return url.copy_merge_params(failure if failed else success)
    return url.copy_with(path=f"{url.path.rstrip('/')}/fail") if failed else url


class Watchdog(Value):
    notify: Notify = Notify()
    output: str | None = None
    language: str = "en"
    config: str = USUAL
    """The configuration's path from the output folder, which others may share."""
    whole: bool = True
    """Whether the run is of all the products. One that is not cannot show that the scheduled ones work again."""

    @classmethod
    def of(cls, portfolio: Portfolio, output: Path | None = None, *, replay: bool = False, whole: bool = True) -> Self:
        """Build a portfolio's watchdog, which for a replay tells nobody."""
        if replay:
            return cls()
        # A run that breaks checks no limit, so with no receiver of its own it tells those of the products.
        urls = tuple(
            url for name in ("", *(p.name for p in portfolio.product)) for url in portfolio.receivers_of(name)[1]
        )
        folder = os.fsencode(output or portfolio.output).hex()  # A path need not be valid text.
        return cls(
            notify=portfolio.notify.model_copy(update={"urls": portfolio.notify.urls or urls}),
            output=folder,
            language=portfolio.report.language,
            config=portfolio.seen_from(output or portfolio.output),
            whole=whole,
        )

    @classmethod
    def inherited(cls) -> Self:
        return cls.model_validate_json(os.environ.get(INHERITED, "{}"))

    def to_environment(self) -> None:
        os.environ[INHERITED] = self.model_dump_json(ensure_ascii=True)

    @contextmanager
    def watching(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            # With a full disk there is no stamp to keep an outer watch from telling it again.
            if not getattr(error, "already_told", False):
                error.already_told = True  # type: ignore[attr-defined]
                self.notify_failure(describe(error))
            raise

    def notify_failure(self, cause: str) -> bool:
        """Tell of a breakdown once a day at most, however many watchers see it. Return whether people know."""
        self.ping(failed=True)
        if self._stamp:
            with suppress(OSError):
                if time.time() - self._stamp.stat().st_mtime < REPEAT_AFTER_HOURS * 3600:
                    return True
        with speaking(self.language):
            heard = self._send(breakdown_message(cause))
        if heard and self._stamp:
            with suppress(OSError):
                self._stamp.parent.mkdir(parents=True, exist_ok=True)
                whole = self.whole or (self._stamp.exists() and self._stamp.read_text() == WHOLE)
                self._stamp.write_text(WHOLE if whole else "some products")
        return heard or not self.notify.urls

    def all_clear(self) -> None:
        if self._stamp and self._stamp.exists() and (self.whole or self._stamp.read_text() != WHOLE):
            with speaking(self.language):
                if self._send(mended_message()):
                    self._stamp.unlink(missing_ok=True)

    def ping(self, *, failed: bool) -> list[str]:
        """Ping the heartbeat, and return any problem."""
        if self.notify.heartbeat_url is None:
            return []
        for _ in range(HEARTBEAT_TRIES):
            try:
                url = httpx.URL(expand(self.notify.heartbeat_url, "notify.heartbeat_url"))
                own = self.notify.heartbeat_failure_url if failed else None
                url = (
                    httpx.URL(expand(own, "notify.heartbeat_failure_url")) if own else ping_address(url, failed=failed)
                )
                seconds = min(HEARTBEAT_SECONDS, self.notify.timeout_seconds)
                answer = within(seconds, partial(httpx.get, url, timeout=seconds), httpx.ReadTimeout(""))
                if answer.raise_for_status().text.strip() not in IGNORED:
                    return []
            except FaultcastError as error:
                return [str(error)]
            except (httpx.HTTPError, httpx.InvalidURL, ValueError):
                continue
        return ["notify.heartbeat_url did not accept the ping. Check its address and its server."]

    @property
    def _stamp(self) -> Path | None:
        own = "" if self.config == USUAL else f"-{hashlib.sha256(ascii(self.config).encode()).hexdigest()[:8]}"
        return Path(os.fsdecode(bytes.fromhex(self.output)), STAMP + own) if self.output else None

    def _send(self, message: Message) -> bool:
        """Send a message straight out, since the outbox may be what broke. Return whether anyone took it."""
        heard = False
        for target in targets("urls", self.notify.urls, self.notify):
            with suppress(FaultcastError):
                target.send(message)
                heard = True
        return heard
