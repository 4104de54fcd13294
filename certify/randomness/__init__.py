"""Tests of generators of random numbers."""
