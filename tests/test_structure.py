"""What the import rules cannot say: no package reads another's private names."""

import ast
from collections import defaultdict

from tests.support import ROOT

SOURCE = ROOT / "exactgeo"
# The members of named tuples, and what we read of the standard library's insides on purpose.
FOREIGN = {"_asdict", "_fields", "_make", "_replace", "_exit", "_getframe", "_negative_number_matcher"}
FOREIGN |= {"_numerator", "_denominator"}  # Of a Fraction, in the quickest path.


def package_of(module):
    """Each subpackage of `queries` counts as a package."""
    parts = module.split(".")
    return ".".join(parts[1 : 3 if parts[1:2] == ["queries"] else 2])


def is_private(name):
    return name.startswith("_") and not name.endswith("_")


def is_own(node):
    owner = node.value
    return getattr(owner, "id", None) in ("self", "cls") or getattr(getattr(owner, "func", None), "id", None) == "super"


def trespasses(modules):
    """Yield the reads of a private name that no class of the reader's own package has, and imports of such names."""
    members, reads = defaultdict(set), []
    for module, text in modules.items():
        package = package_of(module)
        for node in ast.walk(ast.parse(text)):
            if isinstance(node, ast.ClassDef):
                for item in node.body:
                    targets = getattr(item, "targets", None) or [getattr(item, "target", item)]
                    members[package] |= {getattr(each, "name", None) or getattr(each, "id", None) for each in targets}
            elif isinstance(node, ast.Attribute) and is_private(node.attr):
                if is_own(node) and isinstance(node.ctx, ast.Store):
                    members[package].add(node.attr)
                elif not is_own(node) and node.attr not in FOREIGN:
                    reads.append((module, node))
            elif isinstance(node, ast.ImportFrom) and not node.level and package_of(node.module) != package:
                yield from (f"{module}:{node.lineno} {each.name}" for each in node.names if is_private(each.name))
    yield from (f"{module}:{n.lineno} {n.attr}" for module, n in reads if n.attr not in members[package_of(module)])


def test_no_package_reads_anothers_private_names():
    modules = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts): path.read_text() for path in SOURCE.rglob("*.py")
    }
    assert list(trespasses(modules)) == []


def test_a_trespass_is_seen():
    owner = "class A:\n    def f(self, other):\n        self._x = other._x"
    modules = {"exactgeo.shapes.a": owner, "exactgeo.io.b": "from exactgeo.shapes.a import _g\nprint(shape._x)"}
    assert list(trespasses(modules)) == ["exactgeo.io.b:1 _g", "exactgeo.io.b:2 _x"]
