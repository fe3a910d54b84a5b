from contextlib import nullcontext
from fractions import Fraction

import numpy as np
import pytest

import exactgeo as eg
from exactgeo.io.tables import table

EXPECTED = [(Fraction(1, 10), Fraction(-5, 2), 3), (4, Fraction(1, 1000), Fraction(6007, 1000))]
ROWS = "0.1,-2.5,3\n4,1e-3,6.007\n"
SAVED = {
    "plain": ROWS,
    "no last newline": ROWS.strip(),
    "header": "x,y,z\n" + ROWS,
    "other header": "east,north,up\n" + ROWS,
    "title": "Scan 3 of 2026, part 7\n\nX (mm),Y (mm),Z (mm)\n" + ROWS,
    "title of numbers": "Run,1,2,3\nx,y,z\n" + ROWS,
    "title and no header": "Points of the fin,,\n,,\n" + ROWS,
    "units": "x,y,z\nmm,mm,mm\n" + ROWS,
    "empty rows": "\n\n0.1,-2.5,3\n,,\n \n4,1e-3,6.007\n\n",
    "comments": "# made by a script\n0.1,-2.5,3\n#1,2,3\n4,1e-3,6.007\n",
    "header in a comment": "# z y x\n3 -2.5 0.1\n6.007 1e-3 4\n",
    "header again": "x,y,z\n0.1,-2.5,3\n\ufeffx,y,z\n4,1e-3,6.007\n",
    "trailing delimiters": "x,y,z,\n0.1,-2.5,3,\n4,1e-3,6.007,,\n",
    "spaces after commas": "x, y, z\n0.1, -2.5, 3\n4, 1e-3, 6.007\n",
    "quoted": '"x","y","z"\n"0.1","-2.5","3"\n"4","1e-3","6.007"\n',
    "tabs": ROWS.replace(",", "\t"),
    "aligned": "  x [m]  y [m]  z [m]\n  0.1   -2.5\t3  \n  4     1e-3   6.007\n",
    "decimal commas": "sep=;\nx;y;z\n0,1;-2,5;3\n4;1,0E-03;6,007\n",
    "decimal commas and spaces": "0,1 -2,5 3\n4 0,001 6,007\n",
    "quoted decimal commas": '"0,1","-2,5",3\n4,"0,001","6,007"\n',
    "id": "id,x,y,z\n1,0.1,-2.5,3\n2,4,1e-3,6.007\n",
    "labels and another order": 'z,label,Y,x\n3,"a, ""b""",-2.5,0.1\n6.007,,1e-3,4\n',
    "labels with no header": "p1,0.1,-2.5,3\np2,4,1e-3,6.007\n",
    "labels like comments": "id,x,y,z\n#1,0.1,-2.5,3\n#2,4,1e-3,6.007\n",
    "an index with no name": ",x,y,z\n0,0.1,-2.5,3\n1,4,1e-3,6.007\n",
    "long names and normals": "pos_z,PosY,pos x,nx\n3,-2.5,0.1,1\n6.007,1e-3,4,1\n",
    "a comment that mentions the axes": "x,y,z\n# Z up, X forward, Y left\n" + ROWS,
    "the same with no header": "# Z up, X forward, Y left\n" + ROWS,
    "a sentence about the axes": "# points with x y z in mm\nPlot of y against x\n" + ROWS.replace(",", " "),
    "a title that ends in a number": "Teapot patch 16\n" + ROWS.replace(",", " "),
    "positions beside normals": "normal_x,normal_y,normal_z,pz,py,px\n0,0,1,3,-2.5,0.1\n0,0,1,6.007,1e-3,4\n",
    "numbered axes": "n,x3,x2,x1\n1,3,-2.5,0.1\n2,6.007,1e-3,4\n",
    "row names from R": '"z" "y" "x"\n"1" 3 -2.5 0.1\n"2" 6.007 1e-3 4\n',
    "an indented comment": "\tn\tx\ty\tz\n\ta\t0.1\t-2.5\t3\n\t# b\t1\t1\t1\n\tc\t4\t1e-3\t6.007\n",
    "axes in brackets": "Up (Z),Northing (Y),Easting (X)\n3,-2.5,0.1\n6.007,1e-3,4\n",
    "an id beside long names": "id,z_meas,y_meas,x_meas\n1,3,-2.5,0.1\n2,6.007,1e-3,4\n",
    "titles with commas and dates": "2026-05-01,,\nCoordinates (x, y, z)\n" + ROWS,
    "a title above labels": "Points\nMean sea level,0.1,-2.5,3\nP2,4,1e-3,6.007\n",
    "pandas": ",0,1,2\n0,0.1,-2.5,3\n1,4,1e-3,6.007\n",
    "pandas with tabs, filtered": "\t0\t1\t2\n7\t0.1\t-2.5\t3\n9\t4\t1e-3\t6.007\n",
    "pandas, appended": ",0,1,2\n0,0.1,-2.5,3\n,0,1,2\n0,4,1e-3,6.007\n",
    "pandas with names": ",east,north,up\n0,0.1,-2.5,3\n1,4,1e-3,6.007\n",
    "pandas, printed": "     0      1      2\n0  0.1 -2.500  3.000\n1  4.0  0.001  6.007\n",
    "pandas with axes, printed": "     x      y      z\n0  0.1 -2.500  3.000\n1  4.0  0.001  6.007\n",
    "pandas, printed after sorting": "     x      y      z\n7  0.1 -2.500  3.000\n2  4.0  0.001  6.007\n",
    "pandas, transposed": ",0,1\nx,0.1,4\ny,-2.5,1e-3\nz,3,6.007\n",
    "axes as rows": "Scan 3\n\nname;P 1;P 2\nZ (mm);3;6,007\nX (mm);0,1;4\nY (mm);-2,5;0,001\n",
    "other spellings": "1/10,\u22122.5,0x1.8p1\n+4.,.001,6007e-3\n",
}


@pytest.mark.parametrize("name", SAVED)
def test_a_table_reads_the_same_however_it_was_laid_out(read, name):
    assert read(SAVED[name]) == EXPECTED


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("ending", ["\r\n", "\r"])
def test_encodings_and_line_endings(read, encoding, ending):
    text = "Maße\nname;x;y;z\nStück;0,1;-2,5;3\nß;4;0,001;6,007\n"
    assert read(text.replace("\n", ending).encode(encoding)) == EXPECTED


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "holds no points"),
        ("hello\nworld\n", "holds no points"),
        ("1,2,3\n4,5\n", "line 2: '4,5' has 2 columns"),
        ("1,2,3\n4,5,6,7\n", "line 2.*4 columns"),
        ("1,2\n4,5,6\n7,8,9\n", "line 1.*2 columns"),
        ("1 2 3\n4,5,6\n7,8,9\n", "line 1.*1 column"),
        ("1,2\n3,4\n", "2 columns of numbers, but the points need 3"),
        ("1,1,2,3\n2,4,5,6\n", "4 columns of numbers.*--columns"),
        ("id,x,y\n1,2,3\n", "names the axes x, y, but x, y, z are needed"),
        ("id,a,b\n1,2,3\n", "looks like an id"),
        ("x,x,y,z\n1,2,3,4\n", "could both be x"),
        ("x,y,z\n0,1,2,3\n", "line 2.*4 columns, but the header has 3"),
        ("nan,nan,nan\n1,2,3\n", "line 1: column 1: 'nan' is not a finite number"),
        ("x,y,z\n#N/A,#N/A,#N/A\n1,2,3\n", "line 2.*a row or a comment"),
        ("1;2;3\n#WERT!;2;3\n", "line 2.*a row or a comment"),
        ("1,abc,3\n4,5,6\n", "line 1: column 2: 'abc' is not a number"),
        ("abc,2,3\n4,5,6\n", "line 1: column 1"),
        ("1,2,3\n4,,6\n", "line 2: column 2: the coordinate is missing"),
        ("1,2,3\n4,5,1e999999999\n", "line 2.*NUMBER_EXPONENT"),
        ("1,234\t2\t3\n", "decimal mark or separate thousands"),
        ("1,5;2;3\n1.234;2;3\n", "line 2.*decimal comma"),
        ('0.5,2,3\n"1,234.5",2,3\n', "line 2.*separators of thousands"),
        ('id,x,y,z\n"a\nb",1,2,3\n', "quotation mark"),
        ("id,x,y,z\na,1,2,3\n#b,1,2,3\n", "a row or a comment"),
        ("id,x,y,z\na,1,2,3\nTotal,1,2,3\n", "line 3: the label 'total'"),
        ("name,x,y,z,note\nP1,0.5,NaN,2,\nP2,3,4,5,ok\n", "line 2: column 3"),
        ("name,x,y,z\nP1,,,\nP2,3,4,5\n", "line 2: column 2: the coordinate is missing"),
        ("P1,0.5\nP2,3,4,5\n", "line 1"),
        ("P1,,,\nP2,3,4,5\n", "line 1"),
        ("NaN,,\n3,4,5\n", "line 1"),
        ("x,y,z\nerr,err,err\n3,4,5\n", "line 2"),
        ("A,1,2,3\nname,x,y,z\np,5,6,7\n", "line 2"),
        ("A,1,2,3\nB,3,4,5\nx in mm, y in mm\n", "line 3"),
        ("Easting,Northing,Height,dX,dY,dZ\n1,2,3,4,5,6\n", "6 columns of numbers"),
        ("X,Y,Elevation,Sigma Z\n1,2,3,4\n", "names the axes x, y, but"),
        ("Point ID,a,b\n1,2,3\n", "looks like an id"),
        ("1,2,3,4\n5,6,7,8\n9,1,2,3\n", "--transpose if each column is a point"),
        ("1st,2nd,3rd\n1,2,3\n", "line 1.*--header"),
        ("Pt 1\t0.5\t2\n", "line 1"),
        ("Top left corner,1.5,NaN,3.5\nP2,4.5,5.5,6.5\n", "line 1: column 3"),
        ("id,x,y,z\n#1,1,2,3\nDatum,4,5,6\n", "line 2.*a row or a comment"),
        ("# columns: z y x\n1 2 3\n", "another order"),
        ("1.5\t2.5\tPt 1\n", "line 1: column 3"),
        ('"V1" "V2"\n"1" 2.5 3.5\n', "looks like an id"),
        ("# id east north\n1 2 3\n", "looks like an id"),
        ("x,y,z,id\n1,2,3,a\n1,2,3,Total\n", "line 3: the label"),
        ("x=1,y=1,z=3\n", "holds no points"),
        ("--,--,--\n1,2,3\n", "line 1"),
        ('"x","y","z",""\n"1","2","3","4"\n', "4 columns, but the header has 3"),
        ("1,NaN,3\n4,5,6\n", "line 1: column 2"),
        ("Y_north,X_east,elevation\n1,2,3\n", "another order"),
        (b"PK\x03\x04....", "spreadsheet"),
        (bytes(range(256)), "not text"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_named(read, content, cause):
    with pytest.raises(eg.InputError, match=f"points.txt: .*{cause}"):
        read(content)


def test_options_settle_what_is_ambiguous(read):
    assert read("1,234\t2\t3\n", decimal_mark="comma") == [(Fraction("1.234"), 2, 3)]
    assert read("9,1,2,3\n", columns=[4, "3", 2]) == [(3, 2, 1)]
    assert read("x,y,z\n1,2,3\n", 2, columns=["Z", "x"]) == [(3, 1)]
    assert read("0.1,1/3,9007199254740993\n", numbers="double") == [(0.1, 1 / 3, 2**53)]
    assert read("x,y,z\n") == []


def test_header_and_transpose_settle_what_is_ambiguous(read):
    rows = [(0, 1, 2), (3, 4, 5), (0, 1, 2)]
    assert read("0,1,2\n3,4,5\n0,1,2\n", header=False) == rows
    for header in ("0,1,2", "Title\n0,1,2", "2020,2021,2022", "1st,2nd,3rd", "x,y,z", "# x y z", "# a remark\n7,8,9"):
        assert read(f"{header}\n3,4,5\n0,1,2\n", header=True) == rows[1:]
    assert read("0,1,2\n", header=True) == []
    assert read(",0,1,2\nb,3,4,5\n", header=False) == rows[:2]
    assert read("Title\n0,1,2\n3,4,5\n", header=False) == rows[:2]
    with pytest.raises(eg.InputError, match="line 1: column 1: 'x' is not a number"):
        read("x,y,z\n1,2,3\n", header=False)
    assert read("3 0\n4 1\n5 2\n", transpose=True) == rows[1:]
    assert read(",0,1\n0,3,0\n1,4,1\n2,5,2\n", transpose=True) == rows[1:]
    assert read("z,5,2\nt,9,9\nx,3,0\ny,4,1\n", transpose=True) == rows[1:]
    assert read("x,0,1,2\ny,3,4,5\nz,0,1,2\n", columns=[2, 3, 4]) == rows
    with pytest.raises(eg.InputError, match="line 2 has 1 columns, but another has 2"):
        read("1,2\n3\n5,6\n", transpose=True)
    with pytest.raises(eg.InputError, match="transposed: line 3: column 2: 'nan'"):
        read("x,1,2\ny,3,nan\nz,5,6\n")
    with pytest.raises(eg.InputError, match="True, False or None"):
        eg.PointsFile("points.csv", header=0)


@pytest.mark.parametrize(
    ("content", "options", "expected", "note"),
    [
        ("0,1,2\n3,4,5\n", {}, [(0, 1, 2), (3, 4, 5)], "was read as a point; say --header"),
        (",0,1\nb,3,4\n", {}, [(3, 4)], "was read as a header; say --no-header"),
        ("x,1,2\ny,3,4\n", {}, [(1, 3), (2, 4)], "--columns 2,3 if each row"),
        ("0,5,6\n1,7,8\n2,9,9\n", {}, [(0, 5, 6), (1, 7, 8), (2, 9, 9)], "column 1 counts the rows"),
        (",0,1\n0,3,4\n", {"columns": [2, 3]}, [(3, 4)], None),
        (",0,1\n0,3,4\n", {"columns": [1, 2]}, [(0, 3)], "counts the columns from 1"),
        ("Title\n7,8\n3,4\n", {"header": True}, [(7, 8), (3, 4)], "and line 2 as a point"),
        ("NACA 64 012\n1.0 0.0\n0.5 0.25\n", {}, [(1, 0), (0.5, 0.25)], None),
        ("CLARK Y\n2. 2.\n\n0.0 0\n1.0 0.5\n\n0.0 0\n1.0 0\n", {}, [(0, 0), (1, 0.5), (0, 0), (1, 0)], "Lednicer"),
        ("name,x,y\nx,1,2\ny,3,4\n", {}, [(1, 2), (3, 4)], None),
        ("a,1,2\nx,3,4\ny,5,6\n", {}, [(1, 2), (3, 4), (5, 6)], None),
    ],
)
def test_a_second_reading_is_noted_with_the_option_that_settles_it(tmp_path, content, options, expected, note):
    path = tmp_path / "points.csv"
    path.write_text(content)
    with pytest.warns(UserWarning, match=note) if note else nullcontext():
        assert list(eg.PointsFile(path, **options)) == expected


def test_blocks_keep_rows_line_numbers_and_a_late_decimal_comma(read, monkeypatch):
    monkeypatch.setattr(table, "_BLOCK_CHARACTERS", 1000)
    text = "".join(f"{i};0;0\r\n" for i in range(900)) + "0,5;0;0\r\n"
    assert [point[0] for point in read(text)] == [*range(900), 0.5]
    with pytest.raises(eg.InputError, match="line 902"):
        read(text + "1;2\r\n")


def test_npy_files(tmp_path):
    path, plane = tmp_path / "points.npy", eg.Hypersurface("x - y + z")
    np.save(path, np.array([[2**53 + 1, 2**53, 0]]))
    assert eg.batch.sides(plane, eg.PointsFile(path)).tolist() == [1]
    assert eg.batch.sides(plane, eg.PointsFile(path, numbers="double")).tolist() == [0]
    np.save(path, np.asfortranarray(np.tile([[9, 0.5, 1, 0.25], [9, 1, 0, 0]], (10_000, 1))))
    assert eg.batch.sides(plane, eg.PointsFile(path, columns=[2, 3, 4])).tolist() == [-1, 1] * 10_000
    assert next(iter(eg.PointsFile(path, transpose=True, columns=[2, 1]))) == (9, 9)
    truncated = path.read_bytes()[:-8]
    for array, cause in [
        ([[1, 2]], "2 columns"),
        ([1, 2, 3], "a row"),
        ([[1, 2, np.inf]], "row 0"),
        ([[None]], "whole"),
    ]:
        np.save(path, np.array(array))
        with pytest.raises(eg.InputError, match=cause):
            eg.batch.sides(plane, eg.PointsFile(path))
    path.write_bytes((truncated + bytes(8)) * 2)
    with pytest.raises(eg.InputError, match="goes on after"):
        list(eg.PointsFile(path))
    path.write_bytes(truncated)
    with pytest.raises(eg.InputError, match="not a whole"):
        list(eg.PointsFile(path))
