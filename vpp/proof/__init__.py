"""Proofs that a curve covers. They know the feasible set, and nothing of how curves are fitted."""
