"""Certificates and shapes, written by hand."""

from itertools import pairwise


def certificate(kind, inputs, evidence=None, **claim):
    envelope = {"format": "exactgeo.certificate", "version": 1, "kind": kind}
    return {**envelope, "claim": {"inputs": inputs, **claim}, "evidence": evidence or {}}


def texts(numbers):
    return [texts(each) if isinstance(each, list | tuple) else str(each) for each in numbers]


def bezier(*points):
    return {"type": "bezier", "points": texts(points)}


def point(*coordinates):
    return {"type": "point", "coordinates": texts(coordinates)}


def path(*segments, **fields):
    return {"type": "path", "segments": list(segments), **fields}


def polyline(*corners, **fields):
    return path(*(bezier(*side) for side in pairwise(corners)), **fields)


def formula(coordinates, lower, upper):
    return {"type": "parametric", "coordinates": coordinates.split(", "), "domain": texts([lower, upper])}


def surface(coordinates, u, v):
    fields = {"coordinates": coordinates.split(", "), "parameters": ["u", "v"], "domain": texts([u, v])}
    return {"type": "parametric", **fields}
