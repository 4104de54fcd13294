"""Look for the lowest minimum. This only chooses the points that `local_proof` is asked about."""
