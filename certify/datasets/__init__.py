"""Problems to be solved: posed on a table, described in JSON, or taken from NIST."""
