"""Reference pairs: data built from a chosen answer, singly and in graded families."""
