"""Problems to be solved. `dataset.Dataset` is one, and there are three ways to make it.

`posing` makes one from a user's table and a `request`, and `loading` does so from a file.
`described` rebuilds one that a release has stored. `nist` converts one of NIST's problems.
"""
