"""The q-functions on Arb balls at flint's current precision, for building proofs on."""
