"""The commands that take one file and need no configuration."""

from argparse import Namespace
from dataclasses import replace
from datetime import date
from itertools import zip_longest
from typing import TYPE_CHECKING

from faultcast import api
from faultcast.analysis.pipeline import BRIEF, PLAIN, evaluate
from faultcast.analysis.result import Result
from faultcast.cli.gate import close_gate
from faultcast.cli.options import options_of
from faultcast.cli.parser import CONFIG, DONE
from faultcast.cli.terminal import print_json, say, table, text, warn, working
from faultcast.core.errors import InputError
from faultcast.core.text.formatting import day, duration, number, span, when
from faultcast.core.user_files import from_disk
from faultcast.inputs.cases.case import Case
from faultcast.inputs.cases.earlier_runs import ReportKind, RunContext
from faultcast.portfolio.summary import Summary
from faultcast.report.text import fit_text, origins, shipping, tables, wording
from faultcast.report.text.background import background
from faultcast.report.text.blocks import TextTable, ranged
from faultcast.report.text.page_one import page_one

if TYPE_CHECKING:
    from faultcast.settings.configuration import Portfolio

MODELS_SHOWN = 5


def inspect(arguments: Namespace) -> int:
    with working("Reading"):
        tally = api.inspect(arguments.file, **options_of(arguments))
    warn(tally.warnings)
    if arguments.json:
        print_json(tally.to_dict())
        return DONE
    say(text(tally.source, "plain"), f"({tally.format})")
    rows = [
        ("Records", tally.records),
        *((f"  left out: {reason}", count) for reason, count in tally.excluded.items() if reason != "duplicate"),
        ("Failures", tally.failures),
        ("  left out: duplicate", tally.excluded.get("duplicate")),
        ("Faults", tally.faults),
        ("  of which open", tally.open_faults),
    ]
    table(("", ""), [(name, f"{count:,}") for name, count in rows if count is not None], numbers=[1])
    if tally.first:
        say(f"Created from {day(tally.first)} to {day(tally.last)}; observed until {day(tally.observed_until)}.")
    if tally.columns:
        say("Columns read:", ", ".join(f"{field} = '{header}'" for field, header in tally.columns.items()))
    if tally.ignored_columns:
        say("Columns ignored:", ", ".join(f"'{header}'" for header in tally.ignored_columns))
    if words := tables.word_table(tally):
        say()
        table(words.header, words.rows, numbers=[2])
    return DONE


def analyze(arguments: Namespace) -> int:
    with working("Analysing"):
        result = evaluate(_case(arguments, _portfolio(arguments), None, "nightly"), PLAIN if arguments.json else BRIEF)
    _warn_of(result)
    if arguments.json:
        print_json(result.to_dict())
    else:
        _show_answers(result)
        _show_evidence(result)
    return close_gate(arguments, [Summary.of(result, "")], needs_limit=True)


def report(arguments: Namespace) -> int:
    from faultcast.evidence.bundle import PDF, render
    from faultcast.evidence.signing import read_signer, signed
    from faultcast.portfolio.run_folders import write_report
    from faultcast.report.branding import read_branding
    from faultcast.settings.base import checked
    from faultcast.settings.configuration import Report

    if arguments.out.is_file():
        raise InputError(f"--out: {arguments.out} is a file. Give a folder.")
    if arguments.sign_key and not arguments.sign:
        raise InputError("--sign-key: the key's certificate is missing. Give it with --sign.")
    signing = arguments.sign and {"certificate": arguments.sign, "key": arguments.sign_key}
    given = {"language": arguments.language, "standards": arguments.standard, "signing": signing}
    portfolio = _portfolio(arguments)
    settings = checked(
        Report, dict(portfolio.report if portfolio else {}) | {key: value for key, value in given.items() if value}
    )
    branding, signer = read_branding(settings), read_signer(settings)
    with working("Writing the report"):
        case = _case(arguments, portfolio, arguments.issue_date, "evaluation" if arguments.audit else None)
        result = evaluate(case)
        write_report(arguments.out, signed(render(case, result, branding), signer))
    _warn_of(result)
    _show_answers(result)
    say(f"\nReport: {arguments.out / PDF}")
    return close_gate(arguments, [Summary.of(result, "")], needs_limit=True)


def _portfolio(arguments: Namespace) -> "Portfolio | None":
    if arguments.file is not None:
        if arguments.config or arguments.product:
            raise InputError("give a FILE, or a product of a configuration with --product, not both.")
        return None
    if not (arguments.config or arguments.product):
        raise InputError("name an export or a project's address, or a product of a configuration with --product.")
    from faultcast.settings.configuration import load

    return load(arguments.config or CONFIG)


def _case(arguments: Namespace, portfolio: "Portfolio | None", issued: date | None, kind: ReportKind | None) -> Case:
    options = options_of(arguments)
    if portfolio is None:
        return api.case_for(arguments.file, issued=issued, kind=kind or "nightly", **options)
    from faultcast.cli.configured import configured_case

    if (limit := options.pop("limit", None)) is not None:
        options["alert"] = [{"metric": "residual-faults", "above": limit}, *options.get("alert", ())]
    context = RunContext(issued=issued or portfolio.now().date())
    case = configured_case(portfolio, arguments.product and from_disk(arguments.product), options, context)
    kind = kind or case.product.report or portfolio.report.kind
    return replace(case, context=context.model_copy(update={"kind": kind}))


def backtest(arguments: Namespace) -> int:
    with working("Replaying"):
        case = api.case_for(arguments.file, **options_of(arguments))
        past = api.backtest_of(case, arguments.cuts)
    assert case.observation is not None
    data = case.observation.faults
    warn(cause.english for cause in case.reading_warnings)
    if arguments.json:
        print_json(past.to_dict())
        return DONE
    if not past.replays:
        say("There is too little history to replay.")
        return DONE
    rows = [
        (
            when(data.clock, replay.time),
            number(replay.found),
            "not defined" if replay.residual.median is None else ranged(replay.residual),
            number(replay.found_since),
            span(replay.forecast.lower, replay.forecast.upper),
            number(replay.actual),
            "no estimate" if not replay.supported else text("yes") if replay.held else text("no", "bad"),
        )
        for replay in past.replays
    ]
    table(("At", "Found", "Residual estimate", "Found since", "Next window", "Then found", "Held"), rows, (1, 3, 4, 5))
    window = duration(data.clock, past.replays[-1].window)
    held = sum(replay.held for replay in past.scored)
    say(f"\nThe 90% range for the faults found in the next {window} held {held} of {len(past.scored)} times.")
    if any(replay.residual.median is not None for replay in past.replays):
        say(f"The faults found since have already passed {past.residual_overrun} of the residual ranges.")
    return DONE


def _warn_of(result: Result) -> None:
    warn([*(alert.reason for alert in result.alerts if alert.about_source and alert.state != "ok"), *result.warnings])


def _show_answers(result: Result) -> None:
    say(text(result.product.name, "plain"))
    for line in filter(None, (wording.scope(result), wording.code_read(result))):
        say(line)
    for answer in filter(None, (*page_one(result), *shipping.ahead(result), shipping.more_testing(result))):
        say(f"\n{answer.question}", text(answer.headline, answer.tone))
        if answer.detail:
            say(f"  {answer.detail}")
        if answer.table:
            _show_table(answer.table)


def _show_table(shown: TextTable) -> None:
    rows = [
        [text(row[0], tone), *row[1:], *([link] if any(shown.links) else [])]
        for row, tone, link in zip_longest(shown.rows, shown.tones, [link or "" for link in shown.links])
    ]
    table([*shown.header, *([""] if any(shown.links) else [])], rows, range(shown.words, len(shown.header)))
    if shown.note:
        say(shown.note)


def _show_evidence(result: Result) -> None:
    where = origins.folder_table(result) or tables.component_table(result)
    for each in filter(None, (tables.release_table(result), where)):
        say()
        _show_table(each)
    say()
    if backlog := shipping.backlog_sentence(result):
        say(backlog)
    for fact in background(result):
        say(f"{fact.label}: {fact.text}")
    for cause in result.missing:
        say(cause.english)
    if not result.product.size_kloc:
        say("Densities: not measured. Give --size-kloc or --size-of.")
    if result.estimate and result.estimate.cause and (remedies := result.estimate.cause.remedies):
        say(remedies)
    if not wording.has_growth_curve(result) or not (result.data and result.data.faults):
        return
    # Goel-Okumoto is the one that people look for, wherever it ranks.
    shown = {fit.model: fit for fit in (*fit_text.ranked(result)[:MODELS_SHOWN], result.fits["goel-okumoto"])}
    models = [
        (
            fit.title,
            number(fit.aic, 4),
            number(fit.total, 4) if fit.total else "endless" if fit.status == "ok" else "none",
            ", ".join(f"{name} = {value:.6g}" for name, value in fit.parameters.items()) or fit.reason,
        )
        for fit in shown.values()
    ]
    say()
    table(("Model, best first", "AIC", "Total", "Parameters"), models, (1, 2))
