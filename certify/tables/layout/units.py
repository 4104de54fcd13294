"""Tell a row of units from a row of words that stand where numbers should."""

import re

_PREFIXED = (
    r"[yzafpnµμumcdhkMGT]?(m|g|s|l|L|A|V|W|J|N|K|F|H|T|C|S|M|B|Pa|Hz|mol|Wh|eV|Da|Bq|Gy|Sv|Ω|bar|t)"
)
_NAMED = """
h hr hrs hour hours min mins minute minutes sec secs second seconds d day days wk week weeks mo
month months y yr yrs year years in inch inches ft feet yd mi miles lb lbs oz ha acres gal
metres meters grams volts amps ppm ppb ppt psi atm torr mmhg rpm bpm mph kph knots cal kcal hp
db deg degc degf degrees rad celsius kelvin ohm ohms ntu psu cfu iu ph au a.u. od usd eur gbp
chf jpy percent pct count counts number ratio index score unit units unitless dimensionless
"""
_ANY_NAMED = "|".join(map(re.escape, _NAMED.split()))
_UNIT = re.compile(rf"({_PREFIXED}|(?i:{_ANY_NAMED}))(\^?-?[123²³])?|[%‰$€£¥]|[°º] ?[CFK]?")
_NO_RESULT = re.compile(
    r"(?i)n[.]?[mrt][.]?|tr|trace|miss(ing)?|err(or)?|fail(ed)?|lost|absent|unknown|pending|nil"
    r"|lo[dq]|m?dl|xx+|tbd|censored|dead|neg(ative)?|not \w+|no \w+|(below|above|under|over)\b.*"
)


def is_unit(text: str) -> bool:
    """Whether it is a unit that we know, a product or ratio of them, or anything in brackets."""
    if re.fullmatch(r"\[.*\]|\(.*\)", text):
        return True
    return all(
        _UNIT.fullmatch(part)
        for part in re.split(r" per |[/*·]|(?<![°º]) ", text.removeprefix("1/"))
    )


def is_no_result(text: str) -> bool:
    """Whether it is a word that a laboratory writes in a number's place."""
    return bool(_NO_RESULT.fullmatch(text)) and not is_unit(text)
