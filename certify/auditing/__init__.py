"""Running the programs under test."""
