"""The partition function and its coefficients, one method a file."""
