"""Exact rewrites that make a program cheaper. Each comes as a `Rewrite`, which the verifier checks."""
