"""Properness checkers, their certificates and the verifier."""
