"""The special functions, series and integrals behind the laws, in balls or in rationals."""
