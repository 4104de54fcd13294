"""NIST's Statistical Reference Datasets: the numbers, and a reader of NIST's file format."""

from strd.catalogue import names
from strd.collection import load
from strd.dat import read_dat
from strd.problem import Problem, StrdError

__all__ = ["Problem", "StrdError", "load", "names", "read_dat"]
