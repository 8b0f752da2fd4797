"""A Trello board's cards as issues."""

import re
from collections.abc import Iterator
from datetime import UTC, datetime
from typing import Any

from faultcast.inputs.lexicon import OPEN, UNKNOWN, UNSTATED, Lexicon
from faultcast.inputs.tables.documents import Document, as_text, member
from faultcast.settings.source import Counting


def is_board(root: Any) -> bool:
    return isinstance(member(root, "lists"), list) and any("idList" in card for card in _objects(root, "cards"))


def cards_of(board: Document) -> Iterator[Document]:
    """Yield each card, with its list as the status. An export keeps only the latest actions, so an id is the date."""
    lists, labels = ({as_text(each.get("id")): each for each in _objects(board, key)} for key in ("lists", "labels"))
    words, made, moved = Lexicon(Counting()), {}, {}
    for action in sorted(_objects(board, "actions"), key=lambda action: as_text(action.get("date"))):
        key = as_text(member(action, "data", "card", "id"))
        if action.get("type") == "createCard":
            made[key] = action.get("date")
        elif member(action, "data", "listAfter") or member(action, "data", "card", "closed"):
            moved[key] = action.get("date")
    for card in _objects(board, "cards"):
        if card.get("isTemplate"):
            continue
        key, place = as_text(card.get("id")), lists.get(as_text(card.get("idList")), {})
        status = as_text(place.get("name"))
        has_ended = words.status(status) not in (OPEN, UNKNOWN, UNSTATED)
        is_complete, is_archived = card.get("dueComplete"), card.get("closed") or place.get("closed")
        ids = card["idLabels"] if isinstance(card.get("idLabels"), list) else ()
        yield {
            "id": card.get("idShort", key),
            "title": card.get("name"),
            "labels": card.get("labels") or [labels.get(as_text(label)) for label in ids],
            "status": status if has_ended or not (is_complete or is_archived) else "Closed",
            # Archiving ends a card, but does not say that it was fixed.
            "resolution": "Archived" if is_archived and not (has_ended or is_complete) else "",
            "created": made.get(key) or _made(key),
            "updated": card.get("dateLastActivity"),
            "resolved": moved.get(key) if has_ended or is_archived else None,
            "idList": card.get("idList"),
        }


def _made(key: str) -> str:
    """Read the second at which an id was made from its first eight digits."""
    return datetime.fromtimestamp(int(key[:8], 16), UTC).isoformat() if re.fullmatch("[0-9a-f]{24}", key) else ""


def _objects(board: Any, key: str) -> list[Document]:
    found = member(board, key)
    return [each for each in found if isinstance(each, dict)] if isinstance(found, list) else []
