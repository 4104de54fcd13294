"""CITATION.cff keeps to its schema, whatever the manifest says."""

import pytest

from certify.release.citation import citation
from certify.release.layout import About


@pytest.mark.parametrize(
    ("licence", "line"),
    [
        ("cc-by-4.0", 'license: "CC-BY-4.0"'),
        ("Proprietary", 'abstract: "Licence: Proprietary"'),
        ("https://example.org/a|b", 'license-url: "https://example.org/a%7Cb"'),
    ],
)
def test_a_licence_is_only_named_if_the_schema_lists_it(licence, line):
    assert citation(About("t", licence=licence)).splitlines()[-1] == line


def test_people_are_people_and_no_author_comes_twice():
    names = "Carl Friedrich Gauss", "Gauss, Carl Friedrich", "John von Neumann", "NIST", " "
    text = citation(About(" ", "", (*names, "Example Laboratory", "NIST")))
    assert text.splitlines()[3:] == [
        'title: "Reference data"',
        "authors:",
        '  - given-names: "Carl Friedrich"',
        '    family-names: "Gauss"',
        '  - given-names: "John"',
        '    family-names: "von Neumann"',
        '  - name: "NIST"',
        '  - name: "Example Laboratory"',
    ]
