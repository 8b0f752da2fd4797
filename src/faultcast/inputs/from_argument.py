"""What a public function is given in place of a file: a path, an address, a DataFrame or failure data."""

import os
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import PurePath
from typing import Any

import pandas as pd

from faultcast.core.errors import InputError
from faultcast.core.failure_data import Counts, FailureData, Times
from faultcast.core.user_files import naming, user_cache
from faultcast.inputs.counting.observation import Observation
from faultcast.inputs.formats.delimited import as_csv
from faultcast.inputs.pull import Pulled, pull, read_content
from faultcast.inputs.sheets.read import read_effort
from faultcast.inputs.tables.export import Export
from faultcast.inputs.trackers.address import source_at, token_advice
from faultcast.settings.base import checked
from faultcast.settings.product import Product
from faultcast.settings.source import Source

File = str | os.PathLike[str] | pd.DataFrame
Data = File | FailureData


def source_keys(path: Data, options: Mapping[str, Any]) -> dict[str, Any]:
    """Give the keys of the source that a path, an address or data in memory stands for."""
    given = {key: value for key, value in options.items() if key in Source.model_fields and value is not None}
    if isinstance(path, Counts | Times | pd.DataFrame):
        return {"file": "data"} | given
    if not isinstance(path, str | os.PathLike):
        shape = f" of shape {path.shape}" if hasattr(path, "shape") else ""
        raise InputError(
            f"{type(path).__name__}{shape} is not failure data. Give a file's path, a DataFrame, Counts or Times."
        )
    if not (place := os.fsdecode(path)).startswith(("http://", "https://")):
        return {"file": place} | given
    return ((None if "project" in given else source_at(place, given.get("tracker"))) or {"url": place}) | given


def product_of(path: Data, options: Mapping[str, Any]) -> Product:
    given = {key: value for key, value in options.items() if value is not None and key not in Source.model_fields}
    source = checked(Source, keys := source_keys(path, options))
    label = PurePath(source.label).stem if source.file else source.project or source.label
    name = "".join(filter(str.isprintable, label)).strip()[:200]
    return checked(Product, {"name": name or "product", "source": keys} | given)


def pulled_of(path: Data, product: Product) -> Pulled:
    source = product.source
    assert source is not None
    if isinstance(path, Counts | Times | pd.DataFrame):
        effort = read_effort(source.effort, source) if source.effort else None
        if isinstance(path, pd.DataFrame):
            with naming("the DataFrame"):
                return Pulled(source, read_content(as_csv(path), source), effort)
        data = replace(path, clock=replace(path.clock, unit=source.time_unit or path.clock.unit))
        return Pulled(source, Export("failure data", data), effort)
    try:
        return pull(source, cache=user_cache() if source.tracker else None)
    except InputError as error:
        if source.tracker and not source.token and re.search("token|rate limit", str(error)):
            raise InputError(f"{error} {token_advice(os.fsdecode(path), source.tracker)}") from None
        raise


def observed(path: Data, product: Product) -> Observation:
    pulled = pulled_of(path, product)
    return pulled.observe(pulled.source, product.counting, product.filter)
