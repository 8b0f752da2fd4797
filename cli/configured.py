"""One product of a configuration, read here and now: with no Prefect and no history."""

from pathlib import Path
from typing import Any

from faultcast.core.errors import InputError, suggest
from faultcast.core.user_files import user_cache
from faultcast.inputs.cases import from_product
from faultcast.inputs.cases.by_version import split
from faultcast.inputs.cases.case import Case
from faultcast.inputs.cases.earlier_runs import RunContext
from faultcast.inputs.cases.from_portfolio import Cases, chosen_products
from faultcast.inputs.pull import pull
from faultcast.settings.base import checked
from faultcast.settings.configuration import Portfolio
from faultcast.settings.product import Product, Rule
from faultcast.settings.source import Source


def configured_case(portfolio: Portfolio, name: str | None, options: dict[str, Any], context: RunContext) -> Case:
    """Build a product's case. An option replaces its setting, and a rule replaces those on the same figure."""
    if name is None and len(portfolio.product) > 1:
        raise InputError(f"--product: name one of: {', '.join(product.name for product in portfolio.product)}.")
    (choice,) = chosen_products(portfolio, [name] if name else [], None)
    product, cases = _changed(choice.product, options), Cases(portfolio, None, from_product.count)
    cases.pulls |= {source: pull(source, cache=user_cache()) for source in cases.sources_of(product)}
    if product.split_by_version and product.source:
        versions = {each.name: each for each in split(product, cases.pulled(product.source), None, {}, []).products}
        if name is None or name not in versions:
            raise InputError(f"--product: '{product.name}' is split, so name one version. {suggest('', versions)}")
        cases.add(versions.values())
        product = versions[name]
    return cases.of(product, context)


def _changed(product: Product, options: dict[str, Any]) -> Product:
    def given(block: Product | Source) -> dict[str, Any]:
        return {key: getattr(block, key) for key in block.model_fields_set}

    changes = {key: value for key, value in options.items() if key not in Source.model_fields}
    if product.source:
        changes["source"] = given(product.source) | {k: v for k, v in options.items() if k in Source.model_fields}
    if "like" in changes:
        changes["like"] = [{"file": Path(path)} for path in changes["like"]]
    flagged = [checked(Rule, rule, "--alert") for rule in options.get("alert", ())]
    figures = {rule.figure.removesuffix(":times-usual") for rule in flagged}
    kept = [rule for rule in product.alert if rule.figure.removesuffix(":times-usual") not in figures]
    return checked(Product, given(product) | changes | {"alert": [*kept, *flagged]})
