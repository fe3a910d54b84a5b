"""Singular and SymPy as implicitizers. Each runs in a process of its own, and is stopped once it has lost."""

import multiprocessing
import re
import subprocess

from exactgeo.algebra.polynomial import wrap
from exactgeo.algebra.polynomials import rings
from tests.benchmarks.harness import seconds

# Time for a peer to start and to read its input, which is not counted against it.
GRACE = 0.5


def system(shape):
    """Return parameters, variables, the equations X - x W, and W."""
    *tops, bottom = shape._rational_map().components
    parameters, variables = tuple("stu"[: len(tops) - 1]), tuple("xyzw"[: len(tops)])

    def text(polynomial):
        return str(wrap(rings.over_rationals(polynomial), parameters))

    pairs = [(top / top.gcd(bottom), bottom / top.gcd(bottom)) for top in tops]
    return parameters, variables, [f"{text(a)} - {x}*({text(b)})" for (a, b), x in zip(pairs, variables)], text(bottom)


def singular_routes(shape):
    parameters, variables, equations, bottom = system(shape)
    if not bottom.isdigit():  # The denominator's zeros must be kept out.
        parameters, saturated = ("q", *parameters), [*equations, f"1 - q*({bottom})"]
    else:
        saturated = equations
    names, gone, ideal = ",".join(parameters + variables), "*".join(parameters), ",".join(saturated)
    start = f"ring r = 0,({names}),dp; ideal I = {ideal};"
    blocks = f"ring r = 0,({names}),(dp({len(parameters)}),dp({len(variables)})); ideal I = {ideal};"
    homogeneous = f"ring r = 0,({names},h),dp; ideal I = homog(ideal({ideal}), h);"
    routes = {
        "eliminate": (start, f"ideal J = eliminate(I, {gone});"),
        "slimgb": (blocks, "ideal J = slimgb(I);"),
        "Hilbert": (homogeneous, f"intvec H = hilb(std(I), 1); ideal J = eliminate(I, {gone}, H);"),
    }
    return {"resultant": (start, "poly J = resultant(I[1], I[2], s);"), **routes} if len(variables) == 2 else routes


def singular(shape, limit):
    """Return the best route's name and seconds, or (None, limit) if none finishes within the limit."""
    best = None
    for name, (setup, work) in singular_routes(shape).items():
        timed = f'int t0 = rtimer; {work} print("took " + string(rtimer - t0));'
        script = f'system("--ticks-per-sec", 1000000); {setup} {timed} quit;'
        try:
            done = subprocess.run(
                ["Singular", "-q"], input=script, text=True, capture_output=True, timeout=limit + GRACE
            )
        except subprocess.TimeoutExpired:
            continue
        if "?" in done.stdout:
            raise RuntimeError(f"Singular's {name} failed: {done.stdout}")
        if (took := int(re.search(r"took (\d+)", done.stdout)[1]) / 1e6) < limit:
            best, limit = name, took
    return best, limit


def _sympy_route(route, shape, pipe):
    import sympy

    parameters, variables, equations, bottom = system(shape)
    generators = sympy.symbols(("q", *parameters, *variables))
    polynomials = [sympy.Poly(text, *generators[1:]) for text in equations]
    if route == "resultant":
        pipe.send("ready")
        pipe.send(seconds(lambda: sympy.resultant(*polynomials).factor_list())[0])
    else:
        kept = [] if bottom.isdigit() else [sympy.Poly(f"1 - q*({bottom})", *generators)]
        pipe.send("ready")
        pipe.send(seconds(lambda: sympy.groebner(polynomials + kept, *generators[not kept :], order="lex"))[0])


def sympy_best(shape, limit):
    best = None
    for route in ("resultant", "groebner")[shape.dimension > 2 :]:
        ours, theirs = multiprocessing.Pipe()
        process = multiprocessing.get_context("fork").Process(target=_sympy_route, args=(route, shape, theirs))
        process.start()
        ours.recv()
        if ours.poll(limit) and (took := ours.recv()) < limit:
            best, limit = route, took
        process.kill()
        process.join()
    return best, limit
