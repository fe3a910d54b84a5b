"""OBJ, OFF, PLY, PTS and STL. The files are put together here, with `struct` for the binary ones."""

import struct
from fractions import Fraction

import pytest

import exactgeo as eg
from exactgeo.io.tables import blocks

POINTS = [(0.5, -1.5, 2.0), (3.25, 4.0, 5.0), (6.0, 7.0, -8.125)]
XYZ = "property float x\nproperty float y\nproperty float z\n"
FACES = "element face 2\nproperty list uchar int vertex_indices\n"


def lines(pattern):
    return "".join(pattern.format(x=x, y=y, z=z, p=f"{x} {y} {z}") + "\n" for x, y, z in POINTS)


def packed(layout, arrange=lambda *point: point):
    return b"".join(struct.pack(layout, *arrange(*point)) for point in POINTS)


def ply(encoding, elements):
    return f"ply\nformat {encoding} 1.0\ncomment x y z # 1 2 3\n{elements}end_header\n"


def binary_stl(title, count=1):
    return title.ljust(80) + struct.pack("<I", count) + (struct.pack("<3f", 0, 0, 1) + packed("<3f") + bytes(2)) * count


ROWS = lines("{p}")
FACET = f"facet normal 0 0 1\n outer loop\n{lines('  vertex {p}')} endloop\nendfacet\n"
TEXT = {
    "normals.obj": "# x z y\nmtllib a.mtl\no part 1\n" + lines("vn 0 0 1\nvt 0 1\nv {p}") + "s off\nf 1 2 3\nl 1 2\n",
    "colours.obj": lines("v {p} 1 0 0 # red") + "f 1/1 2/2 3/3\n",
    "weights.obj": lines("v {p} 2"),
    "continued.obj": lines("v {x} \\\n{y} {z}") + "f 1 2 \\\n 3\n",
    "commas.obj": lines("v {p}").replace(".", ","),
    "faces.off": f"# made by hand\nOFF\n\n3 1 3\n{ROWS}3 0 1 2 255 0 0\n",
    "one line.off": f"OFF 3 0 0\n{ROWS}",
    "joined.off": f"OFF3 0 0\n{ROWS}",
    "colours.off": "CNOFF\n3 0\n" + lines("{p} 0 0 1 255 0 0 255"),
    "dimension.off": f"nOFF\n3\n3 0 0\n{ROWS}",
    "homogeneous.off": "4OFF\n3 0 0\n" + "".join(f"{3 * x} {3 * y} {3 * z} 3\n" for x, y, z in POINTS),
    "faces.ply": ply("ascii", f"element vertex 3\n{XYZ}{FACES}") + ROWS + "3 0 1 2\n4 0 1 2 0\n",
    "reordered.ply": ply("ascii", f"{FACES}element vertex 3\nproperty list uchar int a\nproperty float w\n{XYZ}")
    + ("3 0 1 2\n0\n" + lines("2 9 9 9 {p}")),
    "scans.pts": "1\n" + lines("{p} -1200 255 0 0").replace("\n", "\n0\n2\n", 1),
    "solid.stl": f"solid part 1 2 3\n{FACET}endsolid part\n",
    "capitals.stl": f"solid\n{FACET}endsolid\n".upper(),
}
BINARY = {
    "little.ply": ply("binary_little_endian", f"element vertex 3\n{XYZ}property uchar red\n{FACES}").encode()
    + packed("<3fB", lambda *point: (*point, 10))
    + struct.pack("<B3iB4i", 3, 0, 1, 2, 4, 0, 1, 2, 0),
    "big.ply": ply("binary_big_endian", f"{FACES}element vertex 3\n{XYZ.replace('float', 'double')}").encode()
    + struct.pack(">B3iB", 3, 0, 1, 2, 0)
    + packed(">3d"),
    "lists.ply": ply("binary_big_endian", f"element vertex 3\nproperty list int16 uint8 a\n{XYZ}")
    .replace("\n", "\r\n")
    .encode()
    + packed(">h2B3f", lambda *point: (2, 9, 9, *point)),
    "binary.off": b"NOFF BINARY\n" + struct.pack(">3i", 3, 0, 0) + packed(">6f", lambda *point: (*point, 0, 0, 1)),
    "binary.stl": binary_stl(b"exported"),
    "starts like text.stl": binary_stl(b"solid part\nfacet"),
}


@pytest.mark.parametrize("name", [*TEXT, *BINARY])
def test_only_the_vertices_are_points(read, name, monkeypatch):
    monkeypatch.setattr(blocks, "BLOCK_ROWS", 2)
    content, notes = {**TEXT, **BINARY}[name], []
    assert read(content, name=name) == read(content, None, name=name) == POINTS
    assert read(content, 2, name=name, columns=["z", "x"]) == [(z, x) for x, _, z in POINTS]
    assert read(content, name="no suffix", on_note=notes.append) == POINTS
    assert bool(notes) == name.endswith(".pts")
    with pytest.raises(eg.InputError, match=r"3 coordinates, but 2 are needed.*--columns"):
        read(content, 2, name=name)
    with pytest.raises(eg.InputError, match="leave out --header"):
        read(content, name=name, header=True)


@pytest.mark.parametrize("name", TEXT)
def test_text_may_be_saved_on_windows(read, name):
    for encoding in ("utf-8-sig", "utf-16"):
        assert read(TEXT[name].replace("\n", "\r\n").encode(encoding), name=name) == POINTS


@pytest.mark.parametrize("name", [*BINARY, *(name for name in TEXT if not name.endswith(".obj"))])
def test_a_file_that_is_cut_short_is_refused(read, name):
    content = BINARY[name][:-1] if name in BINARY else TEXT[name][: TEXT[name].rindex("\n", 0, -1)]
    with pytest.raises(eg.InputError, match="cut short"):
        read(content, name=name)


@pytest.mark.parametrize("name", BINARY)
def test_damage_to_a_binary_file_never_gives_another_kind_of_error(tmp_path, name):
    path, refused = tmp_path / name, 0
    for at in range(len(content := BINARY[name])):
        for damaged in (content[:at], content[:at] + b"\xff" + content[at + 1 :]):
            path.write_bytes(damaged)
            try:
                list(eg.PointsFile(path, on_note=len))
            except eg.InputError:
                refused += 1
    assert refused >= len(content) // 2


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.obj", "v 1 2 3\nv 1 2\n", "line 2.*no vertex with 3"),
        ("a.obj", "v 1 2 3\nvn 0 0 1\nv 1 nan 3\n", "line 3: column 3: 'nan'"),
        ("a.obj", "v 1 2 3\nV 4 5 6\n", "line 2: 'V' is not a statement"),
        ("a.obj", "vn 0 0 1\n", "no points"),
        ("a.obj", "Title\nvn 0 0 1\nv 1 2 3\n", "line 1: 'Title' is not a statement"),
        ("a.txt", "Title\n" + "vn 0 0 1\nv 1 2 3\n" * 2, "line 1: 'Title' is not a statement"),
        ("a.off", f"OFF\n2 1 0\n{ROWS}3 0 1 2\n", "line 5: expected a face"),
        ("a.off", f"OFF\n2 0 0\n{ROWS}", "line 5.*comes after all"),
        ("a.off", f"OFF\n4 1 0\n{ROWS}3 0 1 2\n", "line 6: expected a vertex"),
        ("a.off", "4OFF\n1 0 0\n1 2 3 0\n", "at infinity"),
        ("a.ply", ply("ascii", f"element vertex 4\n{XYZ}{FACES}") + ROWS + "3 0 1 2\n", "line 14.*does not fit"),
        ("a.ply", ply("ascii", f"element vertex 2\n{XYZ}") + ROWS, "line 11.*comes after all"),
        ("a.ply", ply("ascii", "element vertex 1\nproperty float u\n") + "1\n", "'u'.*--columns"),
        ("a.ply", BINARY["big.ply"] + bytes(8), "goes on after"),
        ("a.pts", f"2\n{ROWS}", "line 4.*comes after all"),
        ("a.stl", f"solid\n{FACET.replace('vertex 0.5', 'vertex')}endsolid\n", "line 4.*not a line of STL"),
        ("a.stl", binary_stl(b"") + bytes(50), "goes on after"),
        ("a.stl", binary_stl(b"").replace(struct.pack("<f", 3.25), b"\xff" * 4), "row 1 .* NaN"),
    ],
)
def test_what_is_wrong_is_named(read, name, content, cause):
    with pytest.raises(eg.InputError, match=cause):
        read(content, name=name)


def test_binary_numbers_are_their_exact_values_and_text_is_what_it_says(read):
    vertex = "element vertex 1\nproperty float x\nproperty int y\n"
    binary = ply("binary_little_endian", vertex).encode() + struct.pack("<fi", 0.1, 2**31 - 1)
    assert read(binary, 2) == [(Fraction(13421773, 2**27), 2**31 - 1)]
    assert read(ply("ascii", vertex) + "0.1 7\n", 2) == [(Fraction(1, 10), 7)]


def test_a_large_binary_file_is_mapped(read):
    assert read(binary_stl(b"solid", 1400)) == POINTS * 1400


def test_tables_that_resemble_these_formats_stay_tables(read):
    for name in ("a.obj", "a.off", "a.ply", "a.pts", "a.stl"):
        assert read(ROWS, name=name) == POINTS
    assert read("p 1 2 3\nv 4 5 6\nf 7 8 9\n") == [(1, 2, 3), (4, 5, 6), (7, 8, 9)]
    assert read("OFF 1 2 3\nON 4 5 6\n") == [(1, 2, 3), (4, 5, 6)]
    assert read(f"solid body\n{ROWS}") == read(f"ply\n{ROWS}") == POINTS
    assert read(lines("v {p}"), name="a.obj", columns=[2, 3, 4]) == POINTS
    assert read(f"3 0 0\n{ROWS}", name="a.off") == POINTS
