"""The commands and their options."""

from argparse import ArgumentParser, ArgumentTypeError
from datetime import date
from pathlib import Path

from faultcast.core.text.i18n import languages
from faultcast.settings.trackers import TRACKERS
from faultcast.version import __version__

DONE, FAILED, REFUSED, ALERTING, INTERRUPTED = 0, 1, 2, 3, 130
CONFIG = Path("faultcast.toml")
EXIT_STATUS = (
    "Exit status: 0 done; 1 a product, a check, a verification or a test message failed; "
    "2 bad usage, configuration or input; 3 as a --fail-on flag asks."
)


def _day(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise ArgumentTypeError(f"'{text}' is not a date. Write it as 2024-01-31") from None


def parser() -> ArgumentParser:
    top = ArgumentParser(
        prog="faultcast",
        description="How many faults remain in a product, how sure that is, and whether it breaks your limit.",
        epilog=EXIT_STATUS,
        allow_abbrev=False,
    )
    top.add_argument("--version", action="version", version=f"faultcast {__version__}")
    commands = top.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def command(name: str, module: str, purpose: str) -> ArgumentParser:
        # An abbreviation that works today could break when an option is added.
        added = commands.add_parser(
            name, help=purpose, description=f"{purpose[0].upper()}{purpose[1:]}.", allow_abbrev=False
        )
        added.set_defaults(handler=f"{module}:{name.replace('-', '_')}")
        return added

    demo = command("demo", "flow_commands", "run the whole pipeline on the bundled example")
    demo.add_argument("--out", type=Path, default=Path("faultcast-demo"), metavar="DIR", help="default: %(default)s")
    demo.add_argument("--papers", action="store_true", help="reproduce the five papers instead")

    init = command("init", "init_command", "write a commented configuration, for an export if one is named")
    init.add_argument("file", nargs="?", default="", metavar="FILE|DIR", help="an export, or the folder to write to")
    init.add_argument("--out", type=Path, metavar="DIR", help="the folder to write to; default: this one")

    inspect = command("inspect", "file_commands", "show what was read, counted and left out, and why")
    analyze = command("analyze", "file_commands", "show the figures in the terminal")
    backtest = command("backtest", "file_commands", "replay the forecast on the product's own history")
    report = command("report", "file_commands", "write one PDF, with no configuration and no Prefect start-up")
    add = report.add_argument
    add("--out", type=Path, required=True, metavar="DIR", help="the folder for the PDF and its evidence")
    add("--issue-date", type=_day, metavar="DATE", help="default: today")
    passphrase = "any passphrase comes from FAULTCAST_PASSPHRASE"
    add("--sign", type=Path, metavar="CERTIFICATE", help=f"sign the PDF with this PKCS#12 or PEM file; {passphrase}")
    add("--sign-key", type=Path, metavar="FILE", help="the PEM key, if the certificate's file lacks it")
    add("--language", choices=languages(), help="of the PDF; default: en")
    add(
        "--standard",
        action="append",
        choices=("9126-2", "25023"),
        help="show this ISO/IEC standard only or, if repeated, first; default: both, 9126-2 first",
    )
    backtest.add_argument("--cuts", type=int, default=12, metavar="N", help="how many past days to replay; default: 12")
    for each in (inspect, analyze, backtest):
        each.add_argument("--json", action="store_true", help="print strict JSON")
    for each in (analyze, backtest, report):
        add = each.add_argument
        add("--horizon", type=float, metavar="TIME", help="how far to forecast; default: half a year")
        add(
            "--development",
            choices=("releases", "continuous", "frozen"),
            help="how the product gains code: by releases, all the time, or not at all; default: recognised",
        )
        add("--branched", action="append", metavar="VERSION=DATE", help="when it left the main line; may be repeated")
        add("--forecast-method", type=int, metavar="NUMBER", help="an earlier method; default: the latest")
    for each in (init, analyze, backtest, report):
        add = each.add_argument
        add("--repository", type=Path, metavar="DIR", help="a git clone, to date faults and releases from")
        add("--link-pattern", metavar="REGEX", help="how its commits name a ticket; default: the usual ways")
        add("--released", action="append", metavar="VERSION=DATE", help="when it ships or shipped; may be repeated")
        add("--effort", type=Path, metavar="FILE", help="the test hours, as date,effort")
        add("--main-line", metavar="REF", help="the repository's main branch; default: detected")
        add("--folder", action="append", dest="folders", metavar="DIR", help="the product's own; may be repeated")
        add("--tag-prefix", metavar="TEXT", help="how the product's tags begin, as in api-")
        add("--new-since", metavar="DATE|REF", help="count code as new from this day, tag, branch or commit")
    for each in (analyze, report):
        _product_options(each)
    about = "a tracker's export, plain failure data, a quoted glob, a URL or a project's address"
    for each in (inspect, backtest):
        each.add_argument("file", metavar="FILE", help=about)
    for each in (analyze, report):
        each.add_argument("file", nargs="?", metavar="FILE", help=about)
        each.add_argument("--product", metavar="NAME", help="a product of a configuration, in place of FILE")
        each.add_argument("--config", type=Path, metavar="FILE", help=f"with --product; default: {CONFIG}")
    report.set_defaults(json=False)
    for each in (init, inspect, analyze, backtest, report):
        _source_options(each)
        _filter_options(each)

    run = command("run", "run_command", "report on every product of a configuration, and send its alerts")
    serve = command("serve", "flow_commands", "run on the configuration's schedule")
    trial = command("test-message", "setup_commands", "send a test message to every receiver")
    check = command("check", "setup_commands", "try the configuration and every source, with no message sent")
    accept = command("accept-drop", "history_commands", "record that a fall in a product's records is right")
    snooze = command("snooze", "history_commands", "quiet a product's reminders, but no new alert")
    snooze.add_argument("--until", type=_day, required=True, metavar="DATE", help="the day on which they start again")
    for each in (accept, snooze):
        each.add_argument("product", metavar="PRODUCT", help="a product, or one version of a split product")
        each.add_argument("--reason", required=True, metavar="TEXT", help="why, for the record")
        each.add_argument("--by", metavar="NAME", help="who decides it; default: this account")
    for each in (run, accept, snooze):
        each.add_argument("--out", type=Path, metavar="DIR", help="default: the configuration's output")
    for each in (run, serve, trial, check, accept, snooze):
        each.add_argument("--config", type=Path, default=CONFIG, metavar="FILE", help="default: %(default)s")
    add = run.add_argument
    add("--product", action="append", default=[], metavar="NAME", help="only this product or version; may be repeated")
    add("--as-of", type=_day, metavar="DATE", help="replay a past day, without touching history or alerts")
    add("--json", action="store_true", help="print each product's result as strict JSON")
    for each in (analyze, report, run):
        add = each.add_argument_group("the gate").add_argument
        add("--fail-on-alert", action="store_true", help="exit with 3 if an alert is firing")
        add("--fail-on-undetermined", action="store_true", help="exit with 3 also if a limit cannot be judged")
        add("--fail-on-verdict", action="store_true", help="exit with 3 unless the stated requirements pass")
        add("--junit", type=Path, metavar="FILE", help="write a test case for each limit and requirement")
        add("--markdown", type=Path, metavar="FILE", help="write a summary for a job's page or a pull request")
    for each in (run, demo):
        each.add_argument("--language", choices=languages(), help="of the reports; default: the configuration's")
    for each in (report, run):
        each.add_argument("--audit", action="store_true", help="write the full evaluation report")

    verify = command("verify", "verify_command", "check a report's figures, pages and signature")
    verify.add_argument("folder", type=Path, metavar="REPORT", help="a run folder, or its PDF alone")
    verify.add_argument(
        "--trust",
        type=Path,
        action="append",
        default=[],
        metavar="CERTIFICATE",
        help="demand a signature under this PEM or DER certificate; may be repeated",
    )
    verify.add_argument("--strict", action="store_true", help="exit with 1 also if only the figures are verified")
    schema = command("schema", "setup_commands", "print the JSON Schema of the configuration or of result.json")
    schema.add_argument("of", choices=("config", "result"))
    return top


def _product_options(command: ArgumentParser) -> None:
    add = command.add_argument_group("the product").add_argument
    add("--name", help="default: the file's name")
    add("--size-kloc", type=float, metavar="KLOC", help="thousands of lines of code, for the densities")
    add("--size-of", type=Path, metavar="DIR", help="count the lines of code in this folder instead")
    add("--size-ref", metavar="REF", help="count them at this git tag, branch or commit")
    add("--size-exclude", action="append", metavar="PATTERN", help="leave out, as .gitignore does; may be repeated")
    add("--limit", type=float, metavar="FAULTS", help="the most residual faults allowed")
    add(
        "--alert",
        action="append",
        metavar="RULE",
        help="any limit, as in open-faults:severe=0 or escaped-faults=1.5x; may be repeated",
    )
    add("--ship-date", type=_day, metavar="DATE", help="say how things will stand on this day")
    add("--fix-pace", type=float, metavar="FAULTS", help="what if this many were closed each week until the ship date")
    add("--planned-effort", type=float, metavar="TOTAL", help="of the whole test plan, for a sheet with tests or hours")
    add("--like", action="append", metavar="FILE", help="an earlier release to borrow from; may be repeated")
    add("--model", metavar="NAME", help="rest the figures on this one model, such as goel-okumoto")


def _source_options(command: ArgumentParser) -> None:
    add = command.add_argument_group("reading the file").add_argument
    add("--tracker", choices=TRACKERS, metavar="NAME", help=f"of a project's address: {', '.join(TRACKERS)}")
    add("--sheet", metavar="NAME", help="of a workbook")
    add("--encoding", metavar="NAME", help="such as cp949; default: detected")
    add("--date-order", choices=("dmy", "mdy", "ymd"), help="where the dates leave it open")
    add("--decimal", choices=(".", ","), metavar="SIGN", help="the decimal sign, where the numbers leave it open")
    add("--timezone", metavar="ZONE", help="of times that state none; default: UTC")
    add("--time-unit", metavar="UNIT", help="of plain data, such as week")
    add("--start", type=_day, metavar="DATE", help="when observation began")
    add("--end", type=_day, metavar="DATE", help="when observation ended; default: the latest time in the file")
    add("--archived", action="store_true", default=None, help="the data is final, so its age raises no alert")
    add("--complete", action="store_true", default=None, help="it holds every record up to when it was saved")
    add("--titles", action="store_true", default=None, help="show the tickets' titles, and keep them in the evidence")
    add("--column", action="append", metavar="FIELD=HEADER", help="name a column, as in created=Logged")
    add("--period", choices=("day", "week", "month"), help="to count records by; default: week")
    add("--label", action="append", metavar="PATTERN=MEANING", help="say what labels mean, as in 'io.*=component'")
    add("--value", action="append", metavar="WORD=MEANING", help="say what a word means, as in Shipped=fixed")


def _filter_options(command: ArgumentParser) -> None:
    about = "A record must match one pattern of each kind given. A pattern may hold * and ?, and may be repeated."
    add = command.add_argument_group("which records count", about).add_argument
    for field in ("version", "component", "label", "severity"):
        add(f"--only-{field}", action="append", metavar="PATTERN", help=f"only those with this {field}")
    add("--since", type=_day, metavar="DATE", help="only those created on or after this day")
    add("--until", type=_day, metavar="DATE", help="only those created up to this day, as things stood then")
