import json

import pytest

from exactgeo import MinkowskiProgram, Polytope, from_json, minkowski_decompose
from exactgeo.cli import main
from tests.polytopes.test_decomposition import NAMED


@pytest.fixture
def file_of(tmp_path):
    def write(document):
        (tmp_path / "shape.json").write_text(json.dumps(document))
        return str(tmp_path / "shape.json")

    return write


def test_every_output(file_of, tmp_path, capsys):
    polytope, proof, program = NAMED["eight_Q"], tmp_path / "proof.json", tmp_path / "split.lp"
    options = ["--json", "--all-splits", "--certificate", str(proof), "--lp", str(program)]
    assert main(["decompose", file_of(polytope.to_json()), *options]) == 0
    result = json.loads(capsys.readouterr().out)
    assert result["decomposable"] is True
    assert list(map(from_json, result["summands"])) == minkowski_decompose(polytope)
    assert [from_json(a) + from_json(b) for a, b in result["splits"]] == [polytope] * 3
    assert program.read_text() == MinkowskiProgram(polytope).to_lp()
    assert main(["check", str(proof)]) == 0


def test_text_for_people(file_of, capsys):
    assert main(["decompose", file_of(NAMED["unit_square"].to_json()), "--all-splits"]) == 0
    assert main(["decompose", file_of(NAMED["triangle_times_3"].to_json())]) == 0
    assert capsys.readouterr().out.splitlines() == [
        "2 indecomposable summands",
        "  (0, 0) (0, 1)",
        "  (0, 0) (1, 0)",
        "1 split",
        "  (0, 0) (1, 0)  +  (0, 0) (0, 1)",
        "indecomposable",
        "  (0, 0) (0, 3) (3, 0)",
    ]


@pytest.mark.parametrize(
    ("document", "message"),
    [
        ({"type": "point", "coordinates": [1, 2]}, '"polytope"'),
        ({"type": "polytope", "vertices": [[0], [0.5]]}, "not a lattice point"),
        ({"type": "polytope", "vertices": [[0], [1, 2]]}, "2 coordinates"),
        (Polytope([], dimension=2).to_json(), "empty"),
    ],
)
def test_bad_input_exits_with_two(document, message, file_of, capsys):
    assert main(["decompose", file_of(document)]) == 2
    assert message in capsys.readouterr().err
