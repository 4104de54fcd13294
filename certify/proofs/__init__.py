"""What the solvers of several kinds share: tails, spectra, sensitivities and the Solution."""
