"""Numbers with a unit or a currency: 30 kg, ₹500, 4.5/5."""

import re
import unicodedata
from typing import NamedTuple

from .cells import Cell, fold, nested, plain, quoted, shown
from .numbers import Numbers, decimal_mark, is_number

# Each convertible unit has the base unit of its kind, and its size in that base unit.
SIZES = {
    spelling: (base, size)
    for base, size, spellings in [
        ("kg", 1e-3, "g gr gram gramm gramme gramo"),
        ("kg", 1.0, "kg kilo kilogram kilogramm kilogramme kilogramo"),
        ("kg", 1e3, "t tonne tonnen tonelada"),
        ("kg", 0.45359237, "lb pound"),
        ("kg", 0.028349523125, "oz ounce"),
        ("l", 1e-3, "ml"),
        ("l", 1e-2, "cl"),
        ("l", 1.0, "l ltr liter litre litro"),
        ("l", 1e2, "hl"),
        ("l", 1e3, "m3 cbm"),
    ]
    for spelling in spellings.split()
}
CODES = "eur usd gbp chf jpy cny inr cad aud nzd brl mxn sek nok dkk pln czk huf zar rs kr fr rm rp"
_SAME = {"€": "eur", "euro": "eur", "£": "gbp", "₹": "inr", "rs": "inr"}
_SAME |= dict.fromkeys(["usd", "us$", "dollar"], "$")
_FREE = {"free", "gratis", "frei", "kostenlos", "gratuit", "gratuito", "libre"}
_NO_UNITS = {"k", "m", "mn", "mio", "mill", "million", "bn", "billion", "thousand", "tsd", "mil", "lakh"}
_NO_UNITS |= {"crore", "dozen", "hundred", "e", "x", "o", "i", "am", "pm", "st", "nd", "rd", "th"}
_REVIEWS = re.compile(r"(?<=\d) ?\(\d[\d., ]{0,12}k?(?: [a-z]{1,12})?\)$")  # 4.5 (1,234 reviews)
_AMOUNT = re.compile(r"(\D{0,5}?) ?([+-]?[.,]?\d(?:[\d.,' \u2019]{0,40}\d)?)(?:[.,]-{1,2})? ?(.{0,24})")
_UNIT = re.compile(r"[^\W\d_]{1,20}\.?|m ?3|%|[★⭐*]|(?:/|out of|of|von|sur|de) ?\d{1,3}(?: [^\W\d_]{1,12})?")


class Amount(NamedTuple):
    value: float
    unit: str = ""

    def converted(self, unit: str) -> float:
        """Convert the value to another unit of its kind. A number without a unit stays as it is."""
        if not self.unit or not unit or self.unit == unit:
            return self.value
        (own, size), (other, target) = (SIZES.get(name, (name, 1.0)) for name in (self.unit, unit))
        if own != other:
            raise ValueError(f"{self.value:g} {self.unit} cannot be counted in {unit}, as the others are")
        return float(f"{self.value * size / target:.14g}")


def parse_amount(cell: Cell, numbers: Numbers) -> Amount:
    text = plain(cell)
    if text in _FREE:
        return Amount(0.0)
    if text and not text.strip("★⭐☆ "):
        return Amount(float(text.count("★") + text.count("⭐")))
    number, unit = split_unit(cell)
    return Amount(numbers.amount(number), unit)


def parse_single_amount(text: str) -> Amount:
    """Read an amount that has no column around it to show what 1,234 means."""
    number, _ = split_unit(text.strip())
    if "," in shown(number) and is_number(number) and decimal_mark([number]) is None:
        raise ValueError(f"the comma in {quoted(text.strip())} can be read in two ways: write 1500 or 1.5")
    return parse_amount(text.strip(), Numbers(decimal_mark([number]) or "."))


def split_unit(cell: Cell) -> tuple[Cell, str]:
    """Split a cell into its number and its unit. A cell of another form comes back whole."""
    if isinstance(cell, float):
        return cell, ""
    if cell.startswith("[") and (lists := nested(cell)) and len(lists) == len(lists[0]) == 1:
        return lists[0][0], ""
    match = _AMOUNT.fullmatch(_REVIEWS.sub("", fold(cell)))
    if not match or not is_number(match[2]):
        return cell, ""
    before, number, after = match.groups()
    if (before and not _is_currency(before)) or (before and after and not _is_currency(after)):
        return cell, ""
    if after and not _is_currency(after) and (not _UNIT.fullmatch(after) or unit_name(after) in _NO_UNITS):
        return cell, ""
    return number, unit_name(after or before)


def unit_name(text: str) -> str:
    """Normalise a unit, so that "kgs" is "kg" and "€" is "eur"."""
    name = re.sub(r"^(?:out of|of|von|sur|de) ?(?=\d)", "/", text.rstrip("."))
    name = name.replace("/ ", "/").split()[0] if name.startswith("/") else name.replace(" ", "")
    name = name.removesuffix("s") if len(name) > 2 else name
    return _SAME.get(name, name)


def currency_in(text: str) -> str:
    """Return the currency that a unit or a heading such as "Revenue (€)" names, or ""."""
    pieces = map(unit_name, re.findall(r"[a-z]{0,2}\$|[a-z]+|[^\w\s]", fold(text[:200])))
    return next((piece for piece in pieces if piece.strip(".") and _is_currency(piece)), "")


def _is_currency(text: str) -> bool:
    """Accept a currency's sign, also after a country's letters as in R$, or its code."""
    signed = unicodedata.category(text[-1]) == "Sc" and (len(text) == 1 or text[:-1].isalpha())
    return signed or text.rstrip(".") in CODES.split()
