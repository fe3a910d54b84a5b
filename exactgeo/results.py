"""What all results share: the envelope of a certificate, and its check."""

from collections.abc import Sequence
from typing import Any

from exactgeo.errors import CertificateError

Json = dict[str, Any]


def envelope(kind: str, inputs: Sequence[Json], claim: Json, evidence: Json) -> Json:
    """Wrap a claim about the shapes `inputs`, and its evidence, in the format that the checker reads."""
    return {
        "format": "exactgeo.certificate",
        "version": 1,
        "kind": kind,
        "claim": {"inputs": list(inputs), **claim},
        "evidence": evidence,
    }


def check(certificate: Json | str, *, allow_assumptions: bool = False) -> str:
    """Return, in words, the claim that a certificate (a dict or JSON text) proves, or raise `CertificateError`.

    >>> from exactgeo import Bezier, implicitize
    >>> check(implicitize(Bezier([(0, 0), (1, 2), (2, 0)])).certificate())
    "the polynomial of degree 2 with 3 terms is the implicit equation of the bezier shape's ..."
    """
    from exactgeo.checker import verify
    from exactgeo.checker.fields import Rejected, load

    try:
        claim, assumptions = verify(load(certificate) if isinstance(certificate, str | bytes) else certificate)
    except Rejected as error:
        raise CertificateError(str(error)) from None
    if assumptions and not allow_assumptions:
        raise CertificateError(f"the proof rests on assumptions that were not allowed: {'; '.join(assumptions)}")
    return "; assuming: ".join([claim, *assumptions])
