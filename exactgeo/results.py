"""What all results share: the envelope of a certificate."""

from collections.abc import Sequence
from typing import Any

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
