"""Data too large to hold as rationals: packed in blocks, and visited a chunk of rows at a time."""
