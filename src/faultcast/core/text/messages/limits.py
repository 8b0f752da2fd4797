"""The sentence for each cause that comes from limits, requirements and the source's health."""

RESTORE = "Restore the data or, if the change is right, accept it with `faultcast accept-drop`."
MESSAGES = {
    "too-little-for-trend": "There is too little data for a trend test.",
    "reports-rising": "Faults are found more and more often.",
    "rise-not-over": "The rate of faults was rising, and has not clearly stopped.",
    "no-rise": "The rate of faults shows no rise.",
    "no-data-yet": "The product has no failure data yet.",
    "no-states": "The source does not say which faults are still open.",
    "exceeded": "The limit is probably exceeded.",
    "over": "The limit is exceeded.",
    "within": "The limit is met.",
    "unknown-words": (
        "Empty cells in the source, or words that are not known, could break it.",
        "Fill them in, or say what they mean in counting.values.",
    ),
    "settings-changed": (
        "It looks met since a setting changed ({listed}), so this is not a recovery. The next run judges it anew."
    ),
    "cells-blanked": (
        "Cells were emptied in {count:,} open faults ({listed}), which may be why it looks met.",
        "Fill them in again, or accept it with `faultcast accept-drop`.",
    ),
    "past-restated": (
        "It looks met only because the past has changed. The run of {day:day} was worked out again from tonight's "
        "data. {moved}",
        RESTORE,
    ),
    "past-changed": (
        "It looks met only because the past has changed: tonight's data gives a better result for {day:day} than "
        "that day's run did.",
        RESTORE,
    ),
    "met-by-size": (
        "It looks met only because the code has grown since {day:day}, from {before:number} to {after:number} KLOC.",
        "If that size is right for the limit, accept it with `faultcast accept-drop`.",
    ),
    "past-lost": ("It looks met, but tonight's data no longer gives the figure that it gave on {day:day}.", RESTORE),
    "only-just-under": "The figure has only just come under the limit.",
    "met-by-model": (
        "The named model meets it. By the calibrated forecast, the chance of exceeding it is {chance:percent}."
    ),
    "met": "The limit is probably met.",
    "untrusted": "The data cannot be trusted: see the source alert.",
    "reported": "The product was read and reported.",
    "in-the-future": (
        "The data runs to {day:day}, in the future, and the time until then reads as free of failures.",
        "Fix the wrong date.",
    ),
    "stale": (
        "The data ends on {day:day}, {age:,} days ago.",
        "Export it again or, if it is final, set source.archived (--archived).",
    ),
    "quiet-or-stale": (
        "The data ends on {day:day}, {age:,} days ago.",
        "Export it again. If the export is fresh and nothing has been reported since, set source.complete "
        "(--complete). If it is final, set source.archived (--archived).",
    ),
    "no-fault": ("No fault was counted.", "Check the source, the filter and the counting rules."),
    "no-fault-yet": "The source is readable, and no fault has been reported against this version yet.",
    "source-final": "The source is readable, and is set as final, so its age is not checked.",
    "source-current": "The source is readable, and is current.",
    "source-undated": "The source is readable, and is undated.",
    "count-holds": "The count of records has not fallen.",
    "records-back": "The records are back.",
    "counted-anew": "The records are counted anew.",
    "drop-accepted": "The drop in the records was accepted on {day:day} ({why}).",
    "reported-fell": (
        "Of the {most:,} records seen so far, only {now:,} are left.",
        "Check the export's filter and its account's access.",
    ),
    "fewer-records": (
        "The source has lost {lost:,} of its records, which may be why it looks met.",
        "If the loss is right, accept it with `faultcast accept-drop`.",
    ),
    "failures-fell": (
        "The failures fell from {most:,} to {now:,}.",
        "Check the export's filter and its account's access.",
    ),
    "records-fell": (
        "The records fell from {most:,} to {now:,}.",
        "Check the export's filter and its account's access.",
    ),
    "fields-lost": ("The source no longer gives these fields: {listed:terms}.", "Check the export's columns."),
    "moved": "{title:title} went from {before:number} to {after:number}: {why}.",
    "none-fixed": "none fixed",
    "were-new": "{count:,} new",
    "were-added": "{count:,} imported, retyped or moved here",
    "were-reopened": "{count:,} reopened",
    "were-raised": "{count:,} raised to severe",
    "were-fixed": "{count:,} fixed",
    "were-closed unfixed": "{count:,} closed without a fix",
    "were-rejected": "{count:,} rejected",
    "were-lowered": "{count:,} lowered from severe",
    "were-blanked": "{count:,} with a cell emptied",
    "were-moved": "{count:,} moved to another version or component",
    "were-gone": "{count:,} gone from the source",
    "moved-by-settings": "a setting changed ({listed})",
    "moved-by-upgrade": "faultcast was upgraded, and may count or estimate otherwise",
    "moved-out-of-window": "earlier ones no longer count as new",
    "moved-by-age": "it is still open",
    "moved-by-pace": "the whole tracker's faults a week went from {before:number} to {after:number}",
    "moved-by-hiding": "the weeks of hiding that count went from {before:number} to {after:number}",
    "moved-by-size": "the size went from {before:number} to {after:number} KLOC",
    "moved-by-days": "the data runs {days:days} further, a time for which {expected:rough} new faults were expected",
    "moved-by-time": "no fault of its own changed, but the rest of the source or its dates did",
    "not-measured": "Not measured: it needs {needs:terms}.",
    "no-period": (
        "The measurements have no period, so the operating hours are set against every failure in the data.",
        "Set measurements.since and measurements.until.",
    ),
    "calibrated-disagrees": (
        "{title:title}: the calibrated forecast gives {value:rough} ({lower:floor} to {upper:ceiling}), and by that "
        "the verdict would be: {verdict:term}."
    ),
    "value-breaks": "The value breaks the limit.",
    "range-breaks": "The whole range breaks the limit.",
    "straddles": "The range straddles the limit.",
    "value-meets": "The value meets the limit.",
    "range-meets": "The whole range meets the limit.",
}
