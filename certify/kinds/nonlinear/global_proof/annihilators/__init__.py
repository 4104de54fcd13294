"""Prove a bound over all real parameters, from linear equations that every fitted vector obeys.

The proof rests on `shapes`, `relations` and `exclusion`. The other modules only search.
"""
