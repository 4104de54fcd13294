"""Write a release's CITATION.cff, valid under schema 1.2.0 for any manifest that we accept."""

import json
import re
from urllib.parse import quote

from certify.release.layout import About
from certify.text import printable

_CREATIVE_COMMONS = [
    f"CC-BY{terms}-{version}"
    for terms in ("", "-SA", "-ND", "-NC", "-NC-SA", "-NC-ND")
    for version in ("1.0", "2.0", "2.5", "3.0", "4.0")
]
_GNU = [
    f"{name}{scope}"
    for name in ("GPL-2.0", "GPL-3.0", "LGPL-2.1", "LGPL-3.0", "AGPL-3.0", "GFDL-1.3")
    for scope in ("", "-only", "-or-later")
]
_OTHERS = """
CC0-1.0 CC-PDDC PDDL-1.0 ODbL-1.0 ODC-By-1.0 CDLA-Permissive-1.0 CDLA-Sharing-1.0 O-UDA-1.0
OGL-UK-1.0 OGL-UK-2.0 OGL-UK-3.0 OGL-Canada-2.0 NLOD-1.0 etalab-2.0 NIST-PD MIT MIT-0 ISC 0BSD
BSD-2-Clause BSD-3-Clause Apache-2.0 MPL-2.0 EPL-2.0 EUPL-1.2 BSL-1.0 Artistic-2.0 Unlicense Zlib
"""
_LICENCES = {name.lower(): name for name in (*_CREATIVE_COMMONS, *_GNU, *_OTHERS.split())}
"""The schema takes only a fixed list of SPDX identifiers, and these are the usual ones on it."""

_ORGANISATION = re.compile(
    r"(?i)\b(lab\w*|universi\w+|institut\w*|college|school|cent(er|re)|department|group|team"
    r"|project|consortium|collaboration|foundation|society|agency|office|bureau|council|survey"
    r"|service|ministry|hospital|academy|association|committee|company|corp\w*|inc|ltd|llc|gmbh"
    r"|developers|contributors|community|research|analytics|data|of|for|the|and)\b"
)
_WORD = r"[^\W\d_]+(?:[-'.\u2019][^\W\d_]+)*\.?"
_PARTICLES = r"(?:(?:van|von|der|den|de|del|la|le|di|da|dos|ten|ter) )*"


def citation(about: About) -> str:
    """The file's text. It is YAML, so strings can be quoted as in JSON."""
    authors = [_author(" ".join(name.split())) for name in about.authors if name.strip()]
    lines = [
        "cff-version: 1.2.0",
        'message: "If you use these data, please cite them as below."',
        "type: dataset",
        f"title: {_quoted(about.title.strip() or 'Reference data')}",
        *([f"version: {_quoted(about.version)}"] if about.version else []),
        "authors:",
        *dict.fromkeys(authors or [_author("certify")]),
        *([_licence(about.licence)] if about.licence else []),
    ]
    return "\n".join(lines) + "\n"


def _author(name: str) -> str:
    """A person, if it reads as `Ada Lovelace` or `Lovelace, Ada`; and otherwise an entity."""
    given, family = rf"(?P<given>{_WORD}(?: {_WORD}){{0,2}}?)", rf"(?P<family>{_PARTICLES}{_WORD})"
    found = re.fullmatch(f"{given} {family}", name) or re.fullmatch(f"{family}, {given}", name)
    if found is None or _ORGANISATION.search(name):
        return f"  - name: {_quoted(name)}"
    return (
        f"  - given-names: {_quoted(found['given'])}\n    family-names: {_quoted(found['family'])}"
    )


def _licence(licence: str) -> str:
    if known := _LICENCES.get(licence.lower()):
        return f"license: {_quoted(known)}"
    if "://" in licence:
        return f"license-url: {_quoted(quote(licence, safe=':/?#@!$&()*+,;=%'))}"
    return f"abstract: {_quoted(f'Licence: {licence}')}"


def _quoted(text: str) -> str:
    return json.dumps(printable(text), ensure_ascii=False)
