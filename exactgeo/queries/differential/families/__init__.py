"""Curves with one free symbol a, and the values of it at which a count changes.

Each count supplies `events`, off which it is locally constant, and can be taken exactly at an irrational a.
"""
