"""The XML of Jira, Bugzilla, Redmine, MantisBT and YouTrack."""

from xml.etree.ElementTree import Element

from defusedxml import DefusedXmlException, ElementTree

from faultcast.errors import InputError
from faultcast.exports.documents import STATUS_CATEGORY, TOTALS, Document, from_documents
from faultcast.exports.table import Table

RECORDS = ("item", "bug", "issue")


def read_xml(text: str) -> Table:
    try:
        root = ElementTree.fromstring(text.lstrip())
    except ElementTree.ParseError as error:
        raise InputError(
            f"the XML is malformed ({error}). Save the export itself, not a copy from the browser's window."
        ) from None
    except DefusedXmlException:
        raise InputError("the XML declares entities, which faultcast does not expand. Export it again.") from None
    parent = root.find("channel") if root.tag == "rss" else root
    children = [] if parent is None else [child for child in parent if child.tag in RECORDS]
    total = next((e.get(name, "") for e in (root, *children) for name in TOTALS if e.get(name)), "")
    records = [_fields(child) for child in children if len(child) or child.get("created")]
    return from_documents(records, int(total) if total.isdecimal() and len(total) < 20 else None)


def _fields(element: Element) -> Document:
    fields: dict[str, list[str]] = {}
    for child in element:
        name = child.get("name", child.tag) if child.tag == "field" else child.tag
        texts = [inner.get("name") or (inner.text or "").strip() for inner in list(child) or [child]]
        if child.tag == "field" and not len(child):
            texts = [(child.text or "").strip()]  # Its name is no value.
        elif child.tag == STATUS_CATEGORY:
            texts = [child.get("key") or texts[0]]
        # Jira translates the word "Unresolved", but not its id.
        fields.setdefault("tags" if name == "tag" else name, []).extend(
            [] if child.get("id") == "-1" else filter(None, texts)
        )
    # YouTrack gives the id as an attribute, and in its older layout every field.
    is_youtrack = element.get("created") or element.find("field") is not None
    return {**(element.attrib if is_youtrack else {}), **fields}
