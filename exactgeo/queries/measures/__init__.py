"""Lengths of curves, and the integrals along their pieces that areas share."""
