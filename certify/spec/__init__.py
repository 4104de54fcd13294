"""How a kind of problem declares itself. Only the standard library is used, to keep help quick."""
