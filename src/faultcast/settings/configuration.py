"""The configuration file as a whole."""

import os
import tomllib
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import Annotated, Literal, Self
from zoneinfo import ZoneInfo

from pydantic import Field, PrivateAttr, ValidationInfo, field_validator, model_validator

from faultcast.core.errors import InputError, suggest
from faultcast.core.text.i18n import ENGLISH, languages
from faultcast.core.user_files import folder_name, from_disk, marked_encoding, naming, read_bytes
from faultcast.settings.base import ENVIRONMENT_NAME, Block, Location, Names, Positive, Text, Zone, checked
from faultcast.settings.metric_catalogue import STANDARDS
from faultcast.settings.product import Product, Receivers


class Schedule(Block):
    cron: str = "0 2 * * *"
    port: Annotated[int, Field(ge=1, le=65535)] = 4200

    @field_validator("cron")
    @classmethod
    def _five_fields(cls, cron: str) -> str:
        # Prefect runs the schedule, so it alone parses it, in `check` and `serve`.
        if len(cron.split()) != 5:
            raise ValueError(
                'it must be five cron fields that name a real time, such as "0 2 * * *" for 02:00 each night'
            )
        return cron


class Notify(Receivers):
    remind_after_days: Positive | None = None
    attach_pdf: bool = True
    base_url: str | None = None
    """Where a web server shows the output folder."""
    heartbeat_url: str | None = Field(default=None, repr=False)
    heartbeat_failure_url: str | None = Field(default=None, repr=False)
    """What to request when a run fails, for a service that is not recognised."""
    timeout_seconds: Positive = 120

    @field_validator("base_url", "heartbeat_url", "heartbeat_failure_url")
    @classmethod
    def _on_the_web(cls, url: str | None, info: ValidationInfo) -> str | None:
        secret = ("${",) if info.field_name != "base_url" else ()
        if url is not None and not url.startswith(("http://", "https://", *secret)):
            raise ValueError("it must start with https:// or http://")
        return url


class Signing(Block):
    certificate: Location
    """A PKCS#12 file, or a PEM file with the signer's certificate first."""
    key: Location | None = None
    """A PEM file, where `certificate` does not hold the key."""
    passphrase: str = "${FAULTCAST_PASSPHRASE}"

    @field_validator("passphrase")
    @classmethod
    def _only_named(cls, passphrase: str) -> str:
        if not ENVIRONMENT_NAME.fullmatch(passphrase):
            raise ValueError('it must name an environment variable, as in "${NAME}". Put the passphrase in that')
        return passphrase


class Report(Block):
    kind: Literal["nightly", "evaluation"] = "nightly"
    organisation: Text | None = None
    logo: Location | None = None
    paper: Literal["A4", "Letter", "Legal"] = "A4"
    templates: Location | None = None
    signing: Signing | None = None
    language: str = ENGLISH
    standards: Names = tuple(STANDARDS)
    """The standards to show, of which the first leads."""

    @field_validator("language")
    @classmethod
    def _has_catalogue(cls, language: str) -> str:
        if language not in languages():
            raise ValueError(f"reports cannot be written in '{language}'. Choose one of: {', '.join(languages())}")
        return language

    @field_validator("standards")
    @classmethod
    def _known_standards(cls, standards: tuple[str, ...]) -> tuple[str, ...]:
        if not standards or len(STANDARDS.keys() & standards) < len(standards):
            raise ValueError('it must name "9126-2", "25023" or both, once each and the leading one first')
        return standards


class Runner(Block):
    kind: Literal["auto", "threads", "processes", "dask"] = "auto"
    workers: Annotated[int, Field(ge=1, le=512)] | None = None
    address: str | None = None
    product_minutes: Positive = 120
    """The time allowed for reading a source, and again for making a report."""
    run_minutes: Positive = 360

    @model_validator(mode="after")
    def _cluster_named(self) -> Self:
        if (self.kind == "dask") != (self.address is not None):
            raise ValueError('kind = "dask" and address go together')
        return self


class Retention(Block):
    days: Positive
    keep_last: Annotated[int, Field(ge=1)] = 7


class Portfolio(Block):
    format_version: Literal[1] = 1
    output: Location = Field(default=Path("reports"), validate_default=True)
    timezone: Zone = "UTC"
    schedule: Schedule = Field(default_factory=Schedule)
    notify: Notify = Field(default_factory=Notify)
    report: Report = Field(default_factory=Report)
    runner: Runner = Field(default_factory=Runner)
    retention: Retention | None = None
    product: Annotated[tuple[Product, ...], Field(min_length=1)]

    _path: Path = PrivateAttr(Path("faultcast.toml"))

    @property
    def path(self) -> Path:
        """Where the configuration was read from."""
        return self._path

    def seen_from(self, output: Path) -> str:
        """Name the configuration by its path from an output folder, which stays the same if both move together."""
        try:
            return from_disk(os.path.relpath(self._path.resolve(), output.resolve()))
        except ValueError:  # It is on another drive.
            return from_disk(str(self._path.resolve()))

    def receivers_of(self, name: str, channel: Literal["urls", "report_urls"] = "urls") -> tuple[str, tuple[str, ...]]:
        """Give the name and the URLs of the channel that a product's messages go to, also under a former name."""
        product = self._by_name.get(name)
        if product and product.notify and channel in product.notify.model_fields_set:
            return f"{product.name}: notify.{channel}", getattr(product.notify, channel)
        return channel, getattr(self.notify, channel)

    @cached_property
    def _by_name(self) -> dict[str, Product]:
        return {name: product for product in self.product for name in (product.name, *product.former_names)}

    def now(self) -> datetime:
        return datetime.now(ZoneInfo(self.timezone))

    def in_language(self, language: str | None) -> Self:
        if language is None:
            return self
        return self.model_copy(update={"report": checked(Report, dict(self.report) | {"language": language})})

    @model_validator(mode="after")
    def _names_resolve(self) -> Self:
        folders: dict[str, str] = {}
        for product in self.product:
            for name in (product.name, *product.former_names):
                if (folder := folder_name(name).casefold()) in folders and (
                    folders[folder] != product.name or name is product.name
                ):
                    raise ValueError(f"the products '{folders[folder]}' and '{product.name}' share a name. Rename one")
                folders[folder] = product.name
        with_data = [product.name for product in self.product if product.source]
        for product in self.product:
            for key, reference in product.references.items():
                if reference.product == product.name:
                    raise ValueError(f"{key} of '{product.name}' names the product itself. Name another")
                if reference.product and reference.product not in with_data:
                    raise ValueError(
                        f"{key} of '{product.name}' names no product with a source. "
                        f'{suggest(reference.product, with_data)} For a file, write {{ file = "..." }}'
                    )
        return self


def load(path: Path) -> Portfolio:
    if not path.exists():
        raise InputError(f"{path}: there is no such file. Write one with `faultcast init`, or name it with --config.")
    with naming(path):
        content = read_bytes(path)
        try:
            text = content.decode(marked_encoding(content) or "utf-8")
            given = tomllib.loads(text.rstrip("\x1a").replace("\r\n", "\n"))
        except UnicodeError as error:
            line = content[: getattr(error, "start", 0)].count(b"\n") + 1
            raise InputError(f"line {line} is not UTF-8. Save the file as UTF-8.") from None
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            raise InputError(
                f"this is not valid TOML: {error}. Put text in straight quotes, and Windows paths in 'single' ones."
            ) from None
    portfolio = checked(Portfolio, given, str(path), path.absolute().parent)
    portfolio._path = path.absolute()
    return portfolio
