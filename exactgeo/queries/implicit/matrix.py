"""The interpolation matrix of Emiris, Konaxis and Zafeirakopoulos, and its predicates.

The set-up eliminates once, for the cofactors of the last row. A predicate is then one product of the query's monomials
with them. Up to a monomial those cofactors are the equation's coefficients, so the set-up costs as much as
`method="interpolation"`; it needs no resultant.

We depart from Emiris, Konaxis and Zafeirakopoulos in these ways:

- Lemma 13 and Theorem 17 take the determinant to be the equation p. Here: the monomial factor is divided out. The
  determinant is a monomial times p, and the monomial has a sign.
- Sides need corank 1. Here: any corank. The gcd of the kernel is p. Example 1 has corank 18, and its determinant is
  zero everywhere.
- Lemma 14 excludes zero coordinates. Here: they are allowed. With the monomial gone, (1, 0, 0) is no longer taken to be
  on the eight surface.
- Samples are probably generic. Here: they are proved so, or drawn again. Their rank modulo a prime must reach what the
  true kernel leaves. A grid does not.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import count, islice
from operator import add, sub
from random import Random
from typing import Any

from flint import nmod

from exactgeo import limits
from exactgeo.algebra.numbers import RationalLike, Sign, height_bits
from exactgeo.algebra.numbers import point as exact_point
from exactgeo.algebra.polynomials import modular, rings
from exactgeo.algebra.polynomials.rings import Exponents
from exactgeo.errors import InputError, quote
from exactgeo.polytopes.polytope import Polytope
from exactgeo.queries.implicit import proof
from exactgeo.queries.implicit.equation import predicted, require_hypersurface
from exactgeo.queries.implicit.hypersurface import proved_hypersurface
from exactgeo.queries.implicit.interpolation import interpolate
from exactgeo.shapes.shape import Shape, rational_map, require_shape

Row = tuple[Fraction, ...]


def predicted_polytope(shape: Shape) -> Polytope:
    """Return a lattice polytope that holds a translate of the implicit polynomial's Newton polytope.

    It touches every coordinate plane. It is the polytope that the equation would have if the irreducible factors of the
    coordinates had generic coefficients, found by the tropical method of Sturmfels, Tevelev and Yu. The paper projects
    a resultant polytope instead, so its predictions can differ from ours.

    >>> from exactgeo import Parametric
    >>> predicted_polytope(Parametric(["3*t/(1 + t^3)", "3*t^2/(1 + t^3)"]))
    Polytope([(0, 3), (1, 1), (3, 0)])
    """
    return predicted(rational_map(require_shape(shape)).components)


class InterpolationMatrix:
    """Monomials, one a column, at points of a shape: the paper's M', to which a query point adds the last row.

    The monomials are the lattice points of `polytope`, by default the predicted one. With `normals`, each sample
    also gives a row for each parameter, which says that the gradient is normal to the shape.

    >>> from exactgeo import Parametric
    >>> matrix = InterpolationMatrix(Parametric(["t", "t^2"]), Polytope([(0, 0), (3, 0), (0, 3)]))
    >>> matrix.corank, matrix.contains((0, 0)), matrix.same_side((0, 1), (-1, 2))
    (3, True, True)
    """

    __slots__ = ("_components", "_normals", "_polytope", "_samples", "_shape", "_shifts", "_support", "_surface")

    def __init__(self, shape: Shape, polytope: Polytope | None = None, *, normals: bool = False) -> None:
        self._shape, self._normals = shape, bool(normals)
        self._components = components = rational_map(require_shape(shape)).components
        random = Random(0)
        require_hypersurface(components, random)
        self._polytope = predicted(components) if polytope is None else polytope
        self._support = support = _monomials(self._polytope, components)
        limits.require("INTERPOLATION_COLUMNS", len(support), "the number of lattice points in the polytope")
        limits.require("DEGREE", max(map(sum, support), default=0), "the degree of the polytope's monomials")

        # The last row's cofactors, less the monomial by which the paper's determinant is off. Every vector of the
        # kernel is a sum of shifted copies of them, so that one product decides both rank and sign.
        cofactors = interpolate(components, [support], random) if support else None
        if cofactors is None:
            raise InputError(
                f"the polytope is too small: no polynomial on its {len(support)} lattice points vanishes on the "
                "shape; leave it out to use the predicted one"
            )
        self._surface = proved_hypersurface(cofactors, shape)
        first, *rest = rings.monomials(cofactors)
        columns, shifts = set(support), (tuple(map(sub, exponents, first)) for exponents in support)
        self._shifts = [a for a in shifts if min(a) >= 0 and all(tuple(map(add, a, e)) in columns for e in rest)]
        self._samples = self._generic_samples(random)

    @property
    def polytope(self) -> Polytope:
        return self._polytope

    @property
    def support(self) -> tuple[Exponents, ...]:
        """Each column's exponents: the lattice points, moved to touch the coordinate planes."""
        return self._support

    @property
    def samples(self) -> tuple[tuple[int, ...], ...]:
        """The parameters of the rows' points; for a trigonometric shape, those of its `half_angle()`."""
        return self._samples

    @property
    def corank(self) -> int:
        """The dimension of the kernel: how many translates of the true Newton polytope fit."""
        return len(self._shifts)

    @property
    def rank(self) -> int:
        return len(self._support) - self.corank

    @property
    def kernel(self) -> tuple[Row, ...]:
        """A basis of the kernel: the implicit polynomial times each monomial that fits, an entry a column."""
        terms = self._surface.polynomial.terms
        zero = Fraction(0)
        return tuple(tuple(terms.get(tuple(map(sub, e, a)), zero) for e in self._support) for a in self._shifts)

    def entries(self) -> tuple[Row, ...]:
        """Return the rows, exactly. Without `normals` there is one fewer than there are columns."""
        longest = max((c(*sample).bit_length() for sample in self._samples for c in self._components), default=0)
        bits = longest * max(map(sum, self._support))
        limits.require_memory(len(self._support) ** 2, bits, "the matrix's entries", overhead=128)
        return tuple(tuple(row) for sample in self._samples for row in self._rows(sample, Fraction))

    def row(self, point: Iterable[RationalLike]) -> Row:
        """Return the row that a query point adds."""
        coordinates = exact_point(point, self._shape.dimension)
        bits = max(map(height_bits, coordinates)) * max(map(sum, self._support))
        limits.require_memory(len(self._support), bits, "the point's row")
        return tuple(math.prod(map(pow, coordinates, e), start=Fraction(1)) for e in self._support)

    def side(self, point: Iterable[RationalLike]) -> Sign:
        """Return the sign of the corrected determinant, which is that of the implicit polynomial."""
        return self._surface.side(point)

    def contains(self, point: Iterable[RationalLike]) -> bool:
        """Whether the point is on the hypersurface: its row leaves the corrected matrix's rank as it is."""
        return self.side(point) is Sign.ZERO

    def same_side(self, p: Iterable[RationalLike], q: Iterable[RationalLike]) -> bool:
        """Whether both points are off the hypersurface, and on one side of it."""
        return self.side(p) * self.side(q) > 0

    def _generic_samples(self, random: Random) -> tuple[tuple[int, ...], ...]:
        """Draw until the rank modulo a prime, which is at most the true rank, is all that the kernel leaves."""
        parameters = self._components[0].context().nvars()
        wanted = len(self._support) - 1
        for attempt, prime in zip(count(), modular.primes()):
            size = min(wanted, wanted // (parameters + 1) + (2 << attempt)) if self._normals else wanted
            samples = tuple(islice(self._draw(random, len(self._support) << attempt), size))
            if all(self._components[-1](*sample) % prime for sample in samples):
                rows = (row for sample in samples for row in self._rows(sample, lambda n, p=prime: nmod(n % p, p)))  # type: ignore[misc]
                height = size * (parameters + 1 if self._normals else 1)
                if modular.matrix(height, len(self._support), rows, prime).rank() == self.rank:
                    return samples
        raise AssertionError

    def _draw(self, random: Random, spread: int) -> Iterator[tuple[int, ...]]:
        """Yield distinct parameters at which the shape is defined."""
        denominator, seen = self._components[-1], set()
        for tries in count(1):
            sample = tuple(random.randint(-spread - tries, spread + tries) for _ in denominator.degrees())
            if sample not in seen and denominator(*sample):
                seen.add(sample)
                yield sample

    def _rows(self, sample: Sequence[int], number: Callable[[int], Any]) -> Iterator[list[Any]]:
        """Yield one sample's rows, in the field of `number`."""
        rows = proof.tangent_rows(self._components) if self._normals else [list(self._components)]
        (*numerators, denominator), *slopes = ([number(int(entry(*sample))) for entry in row] for row in rows)
        point = [numerator / denominator for numerator in numerators]
        powers = [[x**k for k in range(max(column) + 1)] for x, column in zip(point, zip(*self._support))]

        def monomial(exponents: Sequence[int]) -> Any:
            return math.prod(map(list.__getitem__, powers, exponents))

        yield list(map(monomial, self._support))
        if slopes:
            gradients = [[k * monomial((*e[:i], k - 1, *e[i + 1 :])) for i, k in enumerate(e)] for e in self._support]
            for *rates, bottom_rate in slopes:
                tangent = [(rate - x * bottom_rate) / denominator for rate, x in zip(rates, point)]
                yield [sum(g * t for g, t in zip(gradient, tangent)) for gradient in gradients]

    def _arguments(self) -> tuple[Shape, Polytope, bool]:
        return self._shape, self._polytope, self._normals

    def __eq__(self, other: object) -> bool:
        return self._arguments() == other._arguments() if isinstance(other, InterpolationMatrix) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._arguments())

    def __repr__(self) -> str:
        return f"InterpolationMatrix({self._shape!r}, {self._polytope!r}{', normals=True' * self._normals})"

    def __reduce__(self) -> tuple[object, ...]:
        return _restore, self._arguments()


def _restore(shape: Shape, polytope: Polytope, normals: bool) -> InterpolationMatrix:
    return InterpolationMatrix(shape, polytope, normals=normals)


def _monomials(polytope: Polytope, components: proof.Components) -> tuple[Exponents, ...]:
    if not isinstance(polytope, Polytope) or polytope.dimension != len(components) - 1:
        given = f"one in {polytope.dimension}" if isinstance(polytope, Polytope) else quote(polytope)
        raise InputError(f"polytope must be a Polytope in {len(components) - 1} dimensions, not {given}")
    points = polytope.lattice_points()
    # The equation x = 0 is the only one that does not touch every coordinate plane.
    least = [min(c) - (x.is_zero() and min(c) == max(c)) for c, x in zip(zip(*points), components)]
    return tuple(tuple(map(sub, point, least)) for point in points)
