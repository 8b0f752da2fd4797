import gzip
import io
import json
import zipfile

import pytest
from support.files import write
from support.workbooks import workbook

import faultcast
from faultcast import InputError
from faultcast.core import size_limits
from faultcast.inputs.formats.detect import read_table
from faultcast.inputs.tables.documents import flatten
from faultcast.inputs.tables.table import JOINT
from faultcast.settings.source import Source

DAYS = ["2025-01-13", "2025-01-20", "2025-02-17"]
ISSUES = [
    {"id": number, "type": kind, "status": "Open", "created": day}
    for number, (kind, day) in enumerate(zip(["Bug", "Task", "Bug"], DAYS, strict=True), 1)
]
ROWS = [list(ISSUES[0]), *(list(issue.values()) for issue in ISSUES)]
CSV = "".join(",".join(map(str, row)) + "\n" for row in ROWS).encode()
COMMENTS = [{"id": number, "created": DAYS[0], "text": "Me too"} for number in range(5)]
RIGHT = (3, 2, DAYS[0], DAYS[2])


def as_bytes(content):
    return (
        content
        if isinstance(content, bytes)
        else (content if isinstance(content, str) else json.dumps(content)).encode()
    )


@pytest.fixture
def inspect(tmp_path):
    return lambda content, **options: faultcast.inspect(
        write(tmp_path / "export", as_bytes(content)), **options
    ).to_dict()


@pytest.fixture
def tally(inspect):
    return lambda content, **options: tuple(
        map(inspect(content, **options).get, ("records", "faults", "first", "last"))
    )


def columns(content):
    table = read_table(as_bytes(content), Source(file="export"), [])
    return {table.header[c]: list(cells) for c, cells in table.load(range(len(table.header))).items()}


def zipped(members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, as_bytes(content))
    return buffer.getvalue()


def html_table(rows):
    return "<table>" + "".join("<tr>" + "".join(f"<td>{cell}" for cell in row) for row in rows) + "</table>"


def jira_page():
    fields = ["issuekey", "issuetype", "status", "resolution", "created", "components", "description"]
    header = "".join(f'<th class="headerrow-{name}">\n Sarake {n}\n</th>' for n, name in enumerate(fields))
    body = "".join(
        f'<tr><td><a href="#">S-{issue["id"]}</a></td><td><img alt="{issue["type"]}"></td>'
        '<td><span class="jira-issue-status-lozenge-new">Avoin</span></td><td><em>Ratkaisematon</em></td>'
        f"<td> {issue['created']}&nbsp;</td><td><ul><li>R&amp;D</li><li>UI</li></ul></td>"
        f"<td>{html_table(ROWS[:2])}</td></tr>"
        for issue in ISSUES
    )
    note = '<table><tr><td colspan="7">Generated on 3 March</td></tr></table>'
    return f"<html><body>{note}<table><thead><tr>{header}</tr></thead><tbody>{body}</tbody></table>{note}</body></html>"


def test_jira_excel_export_in_any_language(tally):
    assert tally(jira_page()) == RIGHT
    found = columns(jira_page())
    assert [found[name][0] for name in ("Component/s", "Resolution", "statusCategory")] == [f"R&D{JOINT}UI", "", "new"]


def test_html_spans_and_footer():
    page = (
        '<table><tr><th colspan="2">id<th>type<th>created<tr><td>1<td>a<td rowspan="2">Bug<td>2025-01-13'
        '<tr><td colspan="2">2<td>2025-01-20<tfoot><tr><td>Total<td>2</tfoot></table>'
    )
    assert columns(page) == {"id": ["1", "2"], "": ["a", ""], "type": ["Bug", "Bug"], "created": DAYS[:2]}


def test_html_in_its_declared_encoding():
    page = '<meta charset="koi8-r">' + html_table([["id", "created", "component"], [1, DAYS[0], "Ядро"]])
    assert columns(page.encode("koi8-r"))["component"] == ["Ядро"]


def test_one_of_several_html_tables_can_be_named(tally):
    page = html_table(ROWS[:2]) + html_table(ROWS)
    with pytest.raises(InputError, match="table 1, table 2"):
        tally(page)
    assert tally(page, sheet="table 2") == RIGHT


def test_youtrack_xml(tally):
    named = "".join(
        f'<issue id="S-{issue["id"]}"><field name="Type"><value>{issue["type"]}</value></field><field name="resolved"/>'
        f'<field name="created"><value>{issue["created"]}</value></field><comment created="1"/></issue>'
        for issue in ISSUES
    )
    attributes = "".join('<issue id="S-{id}" type="{type}" created="{created}"/>'.format(**issue) for issue in ISSUES)
    assert tally(f"<issues>{named}</issues>") == tally(f"<issues>{attributes}</issues>") == RIGHT
    assert columns(f"<issues>{named}</issues>")["resolved"] == [""] * 3


def test_youtrack_json(tally):
    issues = [
        {"$type": "Issue", "created": i["created"], "customFields": [{"name": "Type", "value": {"name": i["type"]}}]}
        for i in ISSUES
    ]
    assert tally(issues) == RIGHT


def test_bitbucket(tally, inspect):
    issues = [{"id": i["id"], "type": "issue", "kind": i["type"], "created_on": i["created"]} for i in ISSUES]
    export = zipped({"db-1.0.json": {"comments": COMMENTS, "issues": issues, "logs": COMMENTS}, "attachments/a": "x"})
    page = {"pagelen": 3, "size": 7, "values": issues}
    assert tally(export, columns={"type": "kind"}) == tally(page, columns={"type": "kind"}) == RIGHT
    assert "type" not in columns(page)
    assert "3 of the 7" in " ".join(inspect(page)["warnings"])


def test_github_graphql(tally, inspect):
    def answer(**connections):
        return {"data": {"repository": {"createdAt": "2020-01-01", **connections}}}

    nodes = [
        {"number": i["id"], "createdAt": i["created"], "labels": {"edges": [{"node": {"name": i["type"]}}]}}
        for i in ISSUES
    ]
    edges = {"totalCount": 9, "edges": [{"cursor": "c", "node": node} for node in nodes]}
    pages = [answer(issues={"nodes": part}) for part in (nodes[:1], [None, *nodes[1:]])]
    assert tally(answer(issues=edges)) == tally(pages) == tally("".join(map(json.dumps, pages))) == RIGHT
    assert "3 of the 9" in " ".join(inspect(answer(issues=edges))["warnings"])
    cut = answer(issues={"nodes": nodes, "pageInfo": {"hasNextPage": True}})
    assert "more follow" in " ".join(inspect(cut)["warnings"])
    pull = nodes[0] | {"number": 4}
    for mixed in (
        answer(issues={"nodes": nodes}, pullRequests={"nodes": [pull]}),
        {"data": {"search": {"nodes": [*nodes, pull | {"__typename": "PullRequest"}]}}},
    ):
        assert tally(mixed)[:2] == (4, 2)


@pytest.mark.parametrize(
    "document",
    [
        {"created": "2025-03-01", "export": {"entries": ISSUES, "tags": [{"name": "a"}]}},
        {"store": {f"S-{issue['id']}": issue for issue in ISSUES}},
        {f"S-{issue['id']}": issue for issue in ISSUES},
        {"comments": COMMENTS, "things": COMMENTS, "rows": ISSUES},
        {"projects": [{"created": "2020-01-01", "tickets": part} for part in (ISSUES[:1], ISSUES[1:])]},
        [{"module": "a", "entries": ISSUES[:1]}, {"module": "b", "entries": ISSUES[1:]}],
        [issue | {"comments": COMMENTS, "linkedIssues": ISSUES} for issue in ISSUES],
        "\n".join(json.dumps(issue | {"comments": COMMENTS}) for issue in ISSUES),
    ],
    ids=range(8),
)
def test_records_anywhere_in_json(tally, document):
    assert tally(document) == RIGHT


def test_a_list_of_issues_that_is_passed_over_is_named(inspect):
    assert "'archive'" in " ".join(inspect({"issues": ISSUES, "archive": ISSUES})["warnings"])


def test_the_trackers_own_category_and_type_decide(inspect):
    def jira(day, key):
        return {"key": key, "fields": {"created": day, "status": {"name": "Zork", "statusCategory": {"key": key}}}}

    found = inspect({"issues": list(map(jira, DAYS, ("new", "indeterminate", "done")))})
    assert (found["columns"]["status_category"], found["open_faults"]) == ("statusCategory", 2)
    fields = [{"System.WorkItemType": i["type"], "System.CreatedDate": i["created"]} for i in ISSUES]
    assert inspect({"value": [{"fields": f, "_links": {"workItemType": {"href": "x"}}} for f in fields]})["faults"] == 2


def test_jira_status_category_and_custom_field_names():
    status = {"name": "Shipped", "statusCategory": {"key": "done", "name": "Fertig"}}
    fields = {"created": DAYS[0], "status": status, "customfield_1": {"value": "Critical"}, "customfield_2": "x"}
    names = {"customfield_1": "Severity", "customfield_2": "status"}
    found = columns({"names": names, "issues": [{"key": "S-1", "fields": fields}]})
    assert [found[name][0] for name in ("statusCategory", "status")] == ["done", "Shipped"]
    assert found["Severity"] == found["customfield_1"] == ["Critical"]
    item = '<item><key>S-1</key><statusCategory id="3" key="done"/></item>'
    assert columns(f"<rss><channel>{item}</channel></rss>")["statusCategory"] == ["done"]


def test_links_give_only_the_duplicate():
    links = {"workItemType": {"href": "x"}, "closed_as_duplicate_of": "y"}
    row = flatten({"fields": {"System.WorkItemType": "Bug"}, "_links": links})
    assert row == {"System.WorkItemType": "Bug", "closed_as_duplicate_of": "y"}


def test_archives_of_one_export(tally):
    litter = {"__MACOSX/._a.csv": "x", "bugs/": "", "bugs/.DS_Store": "x", "README.txt": "x"}
    assert tally(gzip.compress(CSV)) == tally(zipped(litter | {"bugs/a.csv": CSV})) == RIGHT
    assert tally(zipped({"a.xlsx": workbook({"Bugs": ROWS})})) == RIGHT


def test_an_archive_is_unpacked_no_further_than_the_limit(tally, monkeypatch):
    monkeypatch.setattr(size_limits, "DOCUMENT_BYTES", 2**20)
    for bomb in (gzip.compress(bytes(2**22)), zipped({"a.csv": bytes(2**22)})):
        with pytest.raises(InputError, match="over 1 MB"):
            tally(bomb)


def test_a_hidden_sheet_is_read_only_by_name(tally):
    book = workbook({"Old": ROWS[:2], "Bugs": ROWS}, hidden=["Old"])
    assert (tally(book), tally(book, sheet="Old")[0]) == (RIGHT, 1)


def test_a_hidden_sheet_does_not_hide_why_the_visible_one_is_refused(tally):
    undated = [["id", "Work Item Type", "State", "Title"], [1, "Bug", "New", "a"], [2, "Bug", "New", "b"]]
    with pytest.raises(InputError, match="Created Date") as refusal:
        tally(workbook({"Lookup": ROWS, "Bugs": undated}, hidden=["Lookup"]))
    assert "source.sheet" not in str(refusal.value)


def test_a_templates_hint_row_in_a_workbook(inspect, tally):
    book = workbook({"Bugs": [ROWS[0], ["Unique number", "Bug or Task", "Pick one", "When it was found"], *ROWS[1:]]})
    assert tally(book) == RIGHT
    assert "row 2" in inspect(book)["warnings"][0]


def test_a_template_beside_the_records_is_no_record(tally):
    assert tally({"blank": {"id": 0, "type": "Bug", "created": "YYYY-MM-DD"}, "items": ISSUES}) == RIGHT


def test_a_lone_nul_is_text_and_a_run_of_them_is_not(tally):
    assert tally(CSV.replace(b"Bug", b"Bug\0")) == RIGHT
    for content in (CSV + bytes(512), bytes(1)):
        with pytest.raises(InputError, match="not a text file"):
            tally(content)


def test_instructions_and_lookup_lists_force_no_question(tally):
    guide = [["Column", "Meaning"], ["Created", "The day, as 2025-01-31"], ["Status", "Pick one"]]
    lists = [["Status", "Type", "Priority"], ["Open", "Bug", 1], ["Closed", "Task", 2]]
    assert tally(workbook({"Guide": guide, "Lists": lists, "Template": ROWS[:1], "Bugs": ROWS})) == RIGHT


def test_youtrack_state_under_any_name(inspect):
    def issue(day, name, is_resolved):
        value = {"name": name, "isResolved": is_resolved}
        return {"created": day, "customFields": [{"$type": "StateIssueCustomField", "name": "Stage", "value": value}]}

    found = inspect([issue(DAYS[0], "Live", True), issue(DAYS[1], "Oven", False), issue(DAYS[2], "Duplicate", True)])
    assert (found["faults"], found["open_faults"]) == (2, 1)


def test_xml_records_at_any_depth_and_in_a_namespace(tally):
    issues = "".join(
        '<issue><field name="Type"><value>{type}</value><color><bg/></color><valueId>7</valueId></field>'
        "<created>{created}</created></issue>".format(**issue)
        for issue in ISSUES
    )
    document = f'<found xmlns="urn:a"><tags><item><name>a</name></item></tags><issues>{issues}</issues></found>'
    assert tally(document) == RIGHT
    assert columns(document)["Type"] == ["Bug", "Task", "Bug"]


def test_excel_2003_xml(tally):
    header = "".join(f"<Cell><Data>{name}</Data></Cell>" for name in ("id", "note", "type", "owner", "created"))
    body = "".join(
        '<Row><Cell ss:MergeAcross="1"><Data>{id}</Data></Cell><Cell><Data>{type}</Data></Cell>'
        '<Cell ss:Index="5"><Data>{created}T09:00:00.000</Data></Cell></Row>'.format(**issue)
        for issue in ISSUES
    )
    table, space = f"<Table><Row>{header}</Row>{body}</Table>", "urn:schemas-microsoft-com:office:spreadsheet"
    book = (
        f'<Workbook xmlns="{space}" xmlns:ss="{space}"><Worksheet ss:Name="Bugs">{table}</Worksheet><Worksheet '
        f'ss:Name="Old">{table}<WorksheetOptions><Visible>SheetHidden</Visible></WorksheetOptions></Worksheet></Workbook>'
    )
    assert tally(book) == tally(book, sheet="Old") == RIGHT


def test_bitbucket_in_a_folder_and_in_its_first_api(tally):
    assert tally(zipped({"a/db-2.0.json": {"issues": ISSUES}, "a/attachments/b": "x"})) == RIGHT
    issues = [{"local_id": i["id"], "metadata": {"kind": i["type"]}, "created_on": i["created"]} for i in ISSUES]
    assert tally({"issues": issues}) == RIGHT


def test_githubs_closed_flag_is_a_state(inspect):
    found = inspect([{"number": n, "createdAt": day, "closed": n > 0} for n, day in enumerate(DAYS)])
    assert (found["open_faults"], found["warnings"]) == (1, [])


@pytest.mark.parametrize("key", ["content", "_source", "attributes", "issue"])
def test_a_record_wrapped_in_each_item(tally, key):
    beside = {"content": {"createdAt": "2025-06-01"}, "issue": {}}.get(key, {"type": "issues"})
    assert tally({"found": [beside | {key: issue | {"comments": COMMENTS}} for issue in ISSUES]}) == RIGHT


PARTIAL = {
    "3 of the 1,400": "<table><tr><td><strong>3</strong> von <strong>1.400</strong> am <strong>1/Jan/25</strong>"
    f"</table>{jira_page()}",
    "3 of the 50": {"data": {"search": {"issueCount": 50, "nodes": ISSUES}}},
    "3 of the 9": [{"issues": {"totalCount": n, "nodes": part}} for n, part in ((9, ISSUES[:2]), (1, ISSUES[2:]))],
    "more follow": {"issues": ISSUES, "nextPageToken": "a"},
    "says that more": "".join(json.dumps({"issues": [issue], "isLast": False}) for issue in ISSUES),
    "Timeout": {"data": {"issues": {"nodes": [*ISSUES, None]}}, "errors": [{"message": "Timeout"}]},
}


@pytest.mark.parametrize("warning", PARTIAL)
def test_a_partial_export_says_so(inspect, warning):
    assert warning in " ".join(inspect(PARTIAL[warning])["warnings"])


REFUSALS = {
    "Rate limit": {"data": None, "errors": [{"message": "Rate limit"}]},
    "no <issue>": "<project><name>a</name></project>",
    "sign-in": "<html><form><table><tr><td>User<td><input><tr><td>Version<td>9.4</table></form></html>",
    "cut short": jira_page().partition("S-3")[0],
    "'open', 'done'": {"open": ISSUES, "done": ISSUES},
    "no records": {"issues": [], "comments": COMMENTS},
    "no creation date": [{"number": 1, "state": "OPEN", "title": "a", "url": "b", "comments": COMMENTS}],
    "a.csv, b.csv": zipped({"a.csv": CSV, "b.csv": CSV}),
    "no export": zipped({}),
    "another archive": zipped({"a.gz": gzip.compress(CSV)}),
    "unusual compression": zipped({"a.csv": CSV}, zipfile.ZIP_BZIP2),
    "cannot be unpacked": gzip.compress(CSV)[:-9],
    "no visible sheet.*Old": workbook({"Old": ROWS}, hidden=["Old"]),
    "one of: A, B": workbook({"A": ROWS, "B": ROWS}),
}


@pytest.mark.parametrize("message", REFUSALS)
def test_refusals(tally, message):
    with pytest.raises(InputError, match=message):
        tally(REFUSALS[message])


def test_half_a_character_in_a_name(inspect):
    assert inspect([issue | {"\ud800": 1} for issue in ISSUES])["ignored_columns"] == ["?"]


def test_json_in_shift_jis(tally):
    assert (
        tally(json.dumps([i | {"note": "眠噴表エズクサ"} for i in ISSUES], ensure_ascii=False).encode("cp932")) == RIGHT
    )
