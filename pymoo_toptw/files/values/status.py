"""Words that class a row: its status, its priority, and whether it is the depot or a pickup."""

import re
from typing import Literal

from .cells import Cell, plain, quoted

Side = Literal["pickup", "delivery"]
SIDES: tuple[Side, Side] = ("pickup", "delivery")
Outcome = Literal["done", "failed", "cancelled"]

_DONE = (
    r"done|completed?|finished|delivered|resolved|erledigt|abgeschlossen|terminee?|(?:complet|termin)ad[oa]"
    r"|concluid[oa]|completat[oa]"
)
_FAILED = (
    r"failed|unsuccessful|undeliverable|no ?show|no access|not (?:at )?home|nobody (?:at )?home"
    r"|fehlgeschlagen|nicht angetroffen|echec|echouee?|fallid[oa]|fallit[oa]|mislukt"
)
_INACTIVE = re.compile(
    r"(?:(?:temporarily|permanently|vorubergehend|dauerhaft) )?"
    rf"(?:(?P<done>{_DONE})|(?P<failed>{_FAILED})|closed|shut|cancell?ed|inactive|disabled|deleted|archived"
    r"|on hold|suspended|postponed|rejected|void|unavailable|out of service|sick|on leave|absent|in repair"
    r"|broken(?: down)?|(?:under )?renovation|geschlossen|storniert|abgesagt|inaktiv|krank|urlaub"
    r"|fermee?|annulee?|(?:cerr|cancel|anul|fech)ad[oa]|(?:chius|annullat)[oa]|gesloten|geannuleerd)"
    r"(?: (?:temporarily|permanently|(?:for|by) [a-z ]{1,30}|(?:tempora|definitiv|permanent)[a-z]{1,10}))?"
)
_ACTIVE = re.compile(
    r"open|operational|operating|active|new|pending|planned|scheduled|confirmed|(?:un)?assigned|to ?do|ready"
    r"|available|ok|in progress|booked|offen|geoffnet|aktiv|neu|geplant|ouverte?|actif|a faire|abiert[oa]"
    r"|activ[oa]|approved|accepted|dispatched|en route|pendiente|apert[oa]|attiv[oa]|abert[oa]"
)
_DEPOT = re.compile(r"depot|deposito|start|start ?(?:point|punkt)|origin|depart|home ?base")
_SIDES = (
    re.compile(r"p|pu|pick(?:.?up)?|collect(?:ion)?|load(?:ing)?|abholung|enlevement|collecte|recogida"),
    re.compile(r"d|do|del|deliver[y]?|drop(?:.?off)?|unload(?:ing)?|lieferung|zustellung|livraison|entrega"),
)
_RANKS = (
    "low|niedrig|gering|basse|faible|baja",
    "medium|normal|mid|med|mittel|moyenne|media",
    "high|hoch|haute|elevee|alta",
    "urgent|critical|very high|highest|dringend|urgente",
)


def parse_status(cell: Cell) -> Outcome | None:
    """Read a status: "cancelled" also for "CLOSED_TEMPORARILY", and None for "open" or "pending"."""
    text = re.sub(r"[_-]", " ", plain(cell)[:100]).rstrip(".")
    if not (inactive := _INACTIVE.fullmatch(text)) and not _ACTIVE.fullmatch(text):
        raise ValueError(f"{quoted(cell)} is not a status such as open, closed, done, failed or cancelled")
    if not inactive:
        return None
    return "done" if inactive["done"] else "failed" if inactive["failed"] else "cancelled"


def outcome_named(heading: str) -> Outcome:
    """Return what a yes means in a column that rules rows out, such as "is done" or "skip"."""
    if re.search(rf"\b(?:{_FAILED})\b", heading):
        return "failed"
    return "done" if re.search(rf"\b(?:{_DONE})\b", heading) else "cancelled"


def is_inactive(cell: Cell) -> bool:
    return parse_status(cell) is not None


def is_status(cell: Cell) -> bool:
    return _ACTIVE.fullmatch(plain(cell)) is not None or is_inactive(cell)


def names_the_depot(cell: Cell) -> bool:
    return _DEPOT.fullmatch(plain(cell)[:20]) is not None


def side_of(cell: Cell) -> Side | None:
    """Read a word for a pickup or for a delivery, or return None."""
    return next(
        (side for side, words in zip(SIDES, _SIDES, strict=True) if words.fullmatch(plain(cell))), None
    )


def rank_of(cell: Cell) -> float:
    for rank, words in enumerate(_RANKS, start=1):
        if re.fullmatch(words, plain(cell)):
            return float(rank)
    raise ValueError(f"{quoted(cell)} is not low, medium, high or urgent")
