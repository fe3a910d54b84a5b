"""The certificate checker. It uses the standard library alone, and shares no code with what it checks.

Copy this folder anywhere and run `python -m checker FILE`.
"""

from __future__ import annotations

from collections.abc import Callable

from .claims import (
    bases,
    branches,
    crossings,
    curves,
    decomposition,
    distances,
    domains,
    enclosure,
    hausdorff,
    hits,
    implicit,
    inequalities,
    irrational,
    location,
    nearest,
    net,
    rays,
    same_map,
    signed,
    statements,
    surface_crossings,
    winding,
)
from .fields import Rejected, items, record, require
from .work import limited

# Each takes a claim and its evidence, and returns in words what it proved. After that may come the assumptions that the
# certificate must list, and then any that the checker states itself.
KINDS: dict[str, Callable[[object, object], str | tuple[str, list[str]] | tuple[str, list[str], list[str]]]] = {
    "equation": implicit.check_equation,
    "extremum": inequalities.check_extremum,
    "inequality": inequalities.check_inequality,
    "claim": statements.check_claim,
    "net": net.check_net,
    "location": location.check_location,
    "ray": rays.check_ray,
    "sides": implicit.check_sides,
    "same_map": same_map.check_same_map,
    "curve_sign": curves.check_sign,
    "curve_parameters": curves.check_parameters,
    "domain_inner": domains.check_inner,
    "domain_empty": domains.check_empty,
    "decomposition": decomposition.check_decomposition,
    "distance": distances.check_distance,
    "clearance": distances.check_clearance,
    "hausdorff": hausdorff.check_hausdorff,
    "signed_distance": signed.check_signed_distance,
    "basis": bases.check_basis,
    "enclosure": enclosure.check_enclosure,
    "crossings": crossings.check_crossings,
    "surface_crossings": surface_crossings.check_surface_crossings,
    "branches": branches.check_branches,
    "hits": hits.check_hits,
    "nearest": nearest.check_nearest,
    "winding": winding.check_winding,
    "irrational_crossings": irrational.check_crossings,
    "irrational_location": irrational.check_location,
    "irrational_nearest": irrational.check_nearest,
    "irrational_parameters": irrational.check_parameters,
    "irrational_winding": irrational.check_winding,
}


def verify(certificate: object) -> tuple[str, list[str]]:
    """Return the claim in words and the assumptions that it rests on, or raise `Rejected`."""
    certificate = record(
        certificate, "the certificate", ("format", "version", "kind", "claim", "evidence"), ("assumptions",)
    )
    require(certificate["format"] == "exactgeo.certificate", "format is not exactgeo.certificate")
    version, kind = certificate["version"], certificate["kind"]
    require(type(version) is int and version == 1, "version is not 1, the only one that this checker reads")
    require(isinstance(kind, str) and kind in KINDS, f"kind is none of {', '.join(KINDS)}")
    assumptions = items(certificate.get("assumptions", []), "assumptions")
    require(
        all(isinstance(each, str) and each.isprintable() for each in assumptions),
        "an assumption is no sentence",
    )
    try:
        with limited(certificate):
            proved = KINDS[kind](certificate["claim"], certificate["evidence"])
    except RecursionError:
        raise Rejected("the certificate is nested too deeply") from None
    words, assumed, *stated = (proved, []) if isinstance(proved, str) else proved
    require(set(assumed) <= set(assumptions), "the evidence rests on an assumption that is not listed")
    return words, [*assumptions, *(each for group in stated for each in group)]
