import ast
import json

import exactgeo as eg
from tests.support import ROOT


def test_the_notebook_shows_what_its_text_says():
    names, shown = {}, []
    for cell in json.loads((ROOT / "examples" / "monotone_cubics.ipynb").read_text())["cells"]:
        if cell["cell_type"] == "code":
            *statements, last = ast.parse("".join(cell["source"])).body
            exec(compile(ast.Module(statements, []), cell["id"], "exec"), names)
            shown.append(eval(compile(ast.Expression(last.value), cell["id"], "eval"), names))
    _, guess, dip, both, one, ellipse, *theorem, certified = shown
    assert not guess
    assert eg.rational(dip) < 0
    assert (str(both), str(one)) == ("k in (-inf, 3]", "a in [0, 4]")
    assert ellipse == eg.Polynomial("a^2 + a*b + b^2 - 6*a - 6*b + 9")
    assert theorem == [True] * 3
    assert "assuming" not in certified
