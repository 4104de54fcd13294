"""Prove a strict local minimum near a point, and enclose it to any precision."""
