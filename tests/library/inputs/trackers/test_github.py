from support.trackers.project import ADDRESS


def test_stock_reasons_and_pull_requests(site, counts):
    closed = [{"state": "closed", "state_reason": reason} for reason in ("completed", "not_planned", "duplicate")]
    site.hold({}, {"state_reason": "reopened"}, {"pull_request": {"url": ADDRESS}}, *closed)
    assert counts("github") == counts("github") == (4, 2, 1)


def test_an_urgent_priority_field_is_severe(site, observe):
    def priority(name):
        option = {"id": 1, "name": name, "color": "red"}
        field = {"issue_field_id": 1, "issue_field_name": "Priority", "data_type": "single_select", "value": name}
        return {"issue_field_values": [field | {"single_select_option": option}]}

    site.hold(priority("Urgent"), priority("Low"))
    for _ in ("full", "from the cache"):
        assert list(observe("github").ledger["severity"]) == ["severe", "not severe"]
