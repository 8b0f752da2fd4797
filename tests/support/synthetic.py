"""Synthetic trackers whose future is known."""

import numpy as np
import pandas as pd

START = pd.Timestamp("2021-01-04")
WEEK = pd.Timedelta(weeks=1)


def records(rng, weeks, versions="", fix_weeks=3.0, dismissed=0.0, severe=0.15):
    """A Jira-like table with a bug at each of `weeks`. Times to close are exponential."""
    size = len(weeks)
    outcomes = rng.choice(["Fixed", "Invalid", "Duplicate"], size, p=[1 - dismissed, dismissed / 2, dismissed / 2])
    table = {
        "Issue Type": "Bug",
        "Status": "Closed",
        "Resolution": outcomes,
        "Priority": np.where(rng.random(size) < severe, "Critical", "Major"),
        "Created": (START + weeks * WEEK).astype("datetime64[s]"),
        "Resolved": (START + (weeks + rng.exponential(fix_weeks, size)) * WEEK).astype("datetime64[s]"),
        "Affects Version/s": versions,
        "Component/s": rng.choice(["api", "storage", "search", "login"], size, p=[0.45, 0.3, 0.17, 0.08]),
    }
    table = pd.DataFrame(table).sort_values("Created", ignore_index=True)
    return table.assign(**{"Issue key": [f"SYN-{number + 1}" for number in table.index]})


def release_train(seed, releases=8, every=26, size=120, **options):
    """Release i is named i.0, starts in week every · (i - 1), and draws its reports from a gamma curve."""
    rng = np.random.default_rng(seed)
    numbers = np.repeat(np.arange(releases), rng.poisson(size, releases))
    weeks = every * numbers + rng.gamma(2, 0.45 * every, len(numbers))
    return records(rng, weeks, [f"{number + 1}.0" for number in numbers], **options)


def steady(seed, weeks=200, pace=5, **options):
    rng = np.random.default_rng(seed)
    return records(rng, rng.uniform(0, weeks, rng.poisson(pace * weeks)), **options)


def burning_down(seed, total=400, scale=12, **options):
    """A test phase of one frozen program."""
    rng = np.random.default_rng(seed)
    return records(rng, scale * rng.weibull(1.5, total), **options)


def export(table, week, path):
    """Write the table as it stood after `week` weeks, and give the options that say so."""
    now = START + week * WEEK
    seen = table[table["Created"] < now].copy()
    pending = seen["Resolved"] >= now
    seen.loc[pending, ["Status", "Resolution"]] = "Open", ""
    seen.assign(Resolved=seen["Resolved"].mask(pending)).to_csv(path, index=False)
    return {"path": path, "end": (now - pd.Timedelta(days=1)).date()}


def found(table, first_week, last_week=1000):
    weeks = (table["Created"] - START) / WEEK
    return int(((table["Resolution"] == "Fixed") & (weeks >= first_week) & (weeks < last_week)).sum())


def open_in(table, week):
    now = START + week * WEEK
    return int(((table["Created"] < now) & (table["Resolved"] >= now)).sum())


def holds(figure, truth):
    return figure.lower <= truth <= figure.upper


def company(seed, every=26, size=120, caught=0.75, field_weeks=40):
    """Each release brings its own faults, and is tested for the 13 weeks after it branches. Six in ten are dated.

    Release i is named i.0 and branches in week every · i. A ticket names the latest release, whichever had the fault.
    """
    rng, releases = np.random.default_rng(seed), 400 // every
    planted = 1 + np.repeat(np.arange(releases), rng.poisson(size * rng.lognormal(0, 0.3, releases)))
    in_test = rng.exponential(13 / -np.log1p(-caught), len(planted))
    weeks = every * planted + np.where(in_test < 13, in_test, 13 + rng.exponential(field_weeks, len(planted)))
    planted, weeks = planted[np.argsort(weeks)], np.sort(weeks)
    table = records(rng, weeks, [f"{int(week // every)}.0" for week in weeks], fix_weeks=2)
    came_in = pd.DatetimeIndex(START + every * (planted - rng.random(len(weeks))) * WEEK).normalize()
    return table.assign(Introduced=came_in.where(rng.random(len(weeks)) < 0.6), planted=planted)


def in_test(table, release, weeks, path, every=26, blind=False):
    """The options for a company's release, `weeks` after its branching, with its true residual and new part."""
    week = every * release + weeks
    known = table.assign(Introduced=table["Introduced"].where(table["Resolved"] < START + week * WEEK))
    options = export(known.drop(columns=["planted", "Introduced"] if blind else ["planted"]), week, path)
    branched = {f"{number}.0": (START + every * number * WEEK).date() for number in range(1, release + 1)}
    options |= {"filter": {"versions": [f"{release}.0"]}, "branched": None if blind else branched}
    parts = table[table["planted"] <= release], table[table["planted"] == release]
    return options, *(found(part, week, week + 156) for part in parts)


def shipping(seed, releases=6, faults=1.0, hours=1.0, size=200, cycle=(20, 20), spread=1.0, kinship=0.5, warm_up=0):
    """A company that tests each release in the second half of its cycle, and ships it. Gives tickets, hours and days.

    The last release has `faults` and `hours` times the usual. A fault's ease in test is log-normal with `spread`, and
    `kinship` correlates it with its ease in use. Testers, and then users, take `warm_up` weeks to reach their pace.
    """
    rng, day, tables, effort, released = np.random.default_rng(seed), 0, [], {}, {}
    per_hour, per_week = rng.uniform(1.2, 2.6) / (100 * np.mean(cycle)), rng.uniform(0.015, 0.05)

    def weeks_until_found(paces, ease):
        paces = paces * np.minimum((np.arange(len(paces)) + 1) / (warm_up + 1), 1) * rng.gamma(12, 1 / 12, len(paces))
        needed = rng.exponential(size=len(ease)) / np.exp(spread * ease)
        return np.interp(needed, np.append(0, np.cumsum(paces)), np.arange(len(paces) + 1), right=np.inf)

    for number in range(1, releases + 1):
        length = int(rng.integers(cycle[0], cycle[1] + 1))
        day, testing, last = day + length, length // 2, number == releases
        spent = np.round(200 * (hours if last else 1) * rng.lognormal(0, 0.15) * rng.lognormal(0, 0.2, testing))
        count = rng.poisson(size * length / np.mean(cycle) * (faults if last else 1) * rng.lognormal(0, 0.25))
        ease, other = rng.normal(size=(2, count))
        in_test = day - testing + weeks_until_found(spent * per_hour, ease)
        in_use = day + weeks_until_found(np.full(60, per_week), kinship * ease + np.sqrt(1 - kinship**2) * other)
        for finder, weeks in (("QA", in_test), ("Customer", np.where(np.isinf(in_test), in_use, np.inf))):
            tables.append(records(rng, weeks[np.isfinite(weeks)], f"{number}.0", 1.5).assign(**{"Found By": finder}))
        effort |= dict(zip(START + np.arange(day - testing, day) * WEEK, spent, strict=True))
        released[f"{number}.0"] = day
    table = pd.concat(tables).sort_values("Created", ignore_index=True)
    table["Issue key"] = [f"SYN-{number + 1}" for number in table.index]
    return table, pd.Series(effort, name="effort").rename_axis("date"), released


def near_release(made, weeks, folder, blind=False):
    """The options for a `shipping` company's last release, `weeks` after its day, and its escapes in 26 weeks."""
    table, effort, released = made
    version, day = list(released.items())[-1]
    options = export(table, day + weeks, folder / "export.csv")
    effort[effort.index < START + (day + weeks) * WEEK].to_csv(folder / "hours.csv")
    options |= {"released": {name: (START + week * WEEK).date() for name, week in released.items()}}
    options |= {"filter": {"versions": [version]}, "effort": None if blind else folder / "hours.csv"}
    escapes = table[(table["Found By"] == "Customer") & (table["Affects Version/s"] == version)]
    return options, found(escapes, day, day + 26)
