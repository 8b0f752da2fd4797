"""The sentence for each cause that comes from reading and counting a source."""

MESSAGES = {
    "cell": "{row:term} {number}, column '{column}'",
    "in-source": "In {source}: {warning}",
    "and-more": "{listed} and more",
    "none": "none",
    "in-file": "{file}: {warning}",
    "only-row-numbers": (
        "'{column}' only numbers the rows.",
        "If these are failure times, name it in source.columns.time (--column time=HEADER).",
    ),
    "count-taken": (
        "Column '{column}' was taken as the faults found.",
        "Confirm it with source.columns.count (--column count=HEADER).",
    ),
    "count-chosen": (
        "Column '{column}' was taken as the faults found, not {rivals}.",
        "Confirm it with source.columns.count (--column count=HEADER).",
    ),
    "more-pages": ("The last page says that more follow.", "Export those too, and give all the files as a glob."),
    "row-as-record": (
        "Each row was read as one record.",
        "If one of {columns} counts faults, name it in source.columns.count (--column count=HEADER).",
    ),
    "unreadable-dates": "{count:,} {field:term} dates are unreadable and were ignored, the first at {place}.",
    "by-month": "The creation dates give no day, so the faults are counted by month, each placed on the 15th.",
    "skipped-not-record": "Skipped as a heading, a footer or a hint, not a record: {row:term} {listed}.",
    "unlike-copies": (
        "Left out for having the id and creation date of another record, though other cells differ: {row:term} "
        "{listed}.",
        "If they are separate tickets, give each its own id.",
    ),
    "export-partial": (
        "The export holds {size:,} of the {total:,} records that its search found.",
        "Export the rest too, and give all the files as a glob.",
    ),
    "closed-only": (
        "No record is open, though some of the recent ones should still be. The open tickets seem to be missing.",
        "Export the open ones too or, if there are none, set source.complete (--complete).",
    ),
    "open-only": (
        "Hardly any record is closed, though {count:,} are over {weeks} weeks old. The closed ones seem to be missing.",
        "Export the closed ones too or, if there are none, set source.complete (--complete).",
    ),
    "begins-with-import": (
        "The tracker begins with an import of {count:,} tickets on {day:day}. They count as found, but are left out of "
        "the pace and the trend.",
        "If they were really found then, set counting.imports = false.",
    ),
    "recent-import": (
        "{what} It takes {weeks} weeks of new tickets to show the pace.",
        "To be judged sooner, add the old tracker's export, with the days on which its tickets were reported.",
    ),
    "unreadable-origins": (
        "{count:,} of the {filled:,} days on which faults came in are unreadable, the first at {place}.",
        'Write them as 2024-01-31, or ignore the column with source.columns.introduced = "".',
    ),
    "by-milestone": (
        "The version is a milestone. The counts are of the faults that are to be fixed in it, not of those seen in it."
    ),
    "crashes-uncounted": (
        "{count:,} records have a label such as {listed} but no bug label, and were left out.",
        'To count them, set counting.labels = {{ {label} = "bug" }} (--label LABEL=bug).',
    ),
    "column-taken": (
        "Column '{column}' was read as the {field:term}.",
        "Confirm it with source.columns.{field} (--column {field}=HEADER).",
    ),
    "column-passed": (
        "Column '{column}' was ignored, though it may hold the {field:term}.",
        "If it does, name it in source.columns.{field} (--column {field}=HEADER).",
    ),
    "few-closing-dates": (
        "Open faults are not forecast, since only {dated:,} of the {closed:,} closed tickets have a closing date.",
        "Fill in the others.",
    ),
    "export-cut": ("The file ends in the middle of a row, so it was cut short.", "Export it again."),
    "absurd-creation": (
        "Some creation dates are absurd, such as {day:day}, and were replaced by a neighbouring row's: {listed}.",
        "Fix them in the tracker.",
    ),
    "absurd-date": "Some {field:term} dates are absurd, such as {day:day}, and were ignored: {listed}.",
    "closed-before-opened": "Some records were closed before they were opened, and count as closed at once: {listed}.",
    "burst": "{count:,} faults were opened on {day:day}, far more than usual. It may be an import: {listed}.",
    "bulk-closing": "{count:,} faults were closed on {day:day}, far more than usual: {listed}.",
    "import": "{count:,} older faults have appeared since the last run, as in an import: {listed}.",
    "export-at-cap": (
        "The export has exactly {size:,} rows, a size at which {tracker:term} cuts exports short.",
        "If records are missing, export in parts and give the files as a glob.",
    ),
    "row-as-time": (
        "Each row was read as one failure time, and the column '{column}' was ignored.",
        "If it holds counts, name it with source.columns.count.",
    ),
    "maybe-cumulative": (
        "It was read as faults per period, but column '{column}' never falls, so it may be a running total.",
        "If it is, name it in source.columns.cumulative (--column cumulative=HEADER).",
    ),
    "effort-not-numbers": "Column '{column}' was not used as effort, since some of its cells are not numbers.",
    "period-lengths": "Column '{column}' was read as each period's length, as SRATS writes it.",
    "period-ends": "Column 'time' rises, so it was read as each period's end. SRATS would read it as a length.",
    "server-error": (
        "Records may be missing: the server reported an error ({message}).",
        "Fix that, and export again.",
    ),
    "footer-row": "Row {row} is a footer, not data, and was skipped.",
    "skipped-not-data": "Skipped as a hint, a total or a footer, not data: row {listed}.",
    "blank-rows": ("Blank rows were skipped ({count:,}, from row {row}).", "Fill in any that is a failure."),
    "not-utf-8": ("The file is not UTF-8 and was read as {encoding}.", "If names look wrong, set source.encoding."),
    "lists-passed": "The records were read from {read:term}. Any in {passed:term} were not.",
    "sheets-passed": (
        "Sheet '{read}' was read. Any records in these were not: {passed}.",
        "To read another, set source.sheet (--sheet).",
    ),
    "list-doubtful": "The only dated list is {read:term}. Check that each of its entries reports a fault.",
    "merged": "{rows:,} rows of the {files} files were older copies of a record, and were merged.",
    "created-taken": ("Column '{column}' was taken as the creation date.", "Confirm it with source.columns.created."),
    "periods-unfilled": (
        "{count:,} periods, from {place}, are blank or still to come, and were left out.",
        "Write 0 for any that was tested and had no fault.",
    ),
    "blank-counts": "{count:,} blank cells were read as no new faults, the first at {place}.",
    "dates-as-starts": "Each date was read as the start of its period, and the last period as long as the one before.",
    "dates-shared": "Rows that share a date were added up.",
    "periods-named": "Column '{column}' was read as names of equal periods, the oldest first.",
    "periods-from-zero": "The periods are numbered from 0, so each number was read as its period's start.",
    "first-period-long": (
        "The first period was read as lasting from 0 to {end:g}.",
        "If it is as long as the rest, number the periods from 1.",
    ),
    "blank-effort": "{count:,} blank cells of '{column}' were read as no effort.",
    "no-resolution-dates": "The source has no resolution dates, so today's resolutions stand in for those of that day.",
    "undated-records": ("{count:,} records have no creation date and were left out.", "Fill in their dates."),
    "label-without-type": (
        "{count:,} records have a bug label but no type, and were left out.",
        'To count them, set counting.defects_by = "type-or-label".',
    ),
    "no-defect-type": ("No record has a defect type (seen: {seen}).", "Name yours in counting.defect_types."),
    "filter-unmatched": "No record has the {field:term} '{pattern}'. The source has: {seen}.",
    "effort-ends": ("The effort table ends on {day:day}, so the observation does too.", "Extend the table."),
    "sudden-silence": (
        "No record was created in the last {days} days, after {before:,} in the {days} before. That can read as growth."
    ),
    "tracker-silent": (
        "{silence}",
        "Check that tickets still go to this project and match the query. If so, set source.complete.",
    ),
    "export-silent": (
        "{silence}",
        "Set source.end (--end) to {last} if the export stops there, or to {end} if it is complete.",
    ),
    "word-read": "the {field:term} '{word}' ({records:,}) as {meaning:term}",
    "more-words": "and {count} more",
    "words-guessed": (
        "Some unknown words were read as follows: {listed}.",
        "Confirm or change them in the product, with counting.values = {table} (--value WORD=MEANING). The meanings "
        "are open, closed, fixed, won't fix, invalid and duplicate; for a type, bug and task; and for found_by, "
        "user and test. `faultcast inspect` lists every word.",
    ),
}
