import pytest

import exactgeo as eg


@pytest.fixture
def read(tmp_path):
    """Read by the exact reader and by the compiled one, which must agree."""

    def both(content, dimension=3, name="points.txt", **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        file = eg.PointsFile(path, **options)
        try:
            exact = list(file._points(dimension))
        except eg.InputError as error:
            with pytest.raises(eg.InputError) as compiled:
                [block.doubles() for block in file.read_blocks(dimension) if block.array is None]
            assert str(compiled.value) == str(error)
            raise
        if any(block.array is not None for block in file.read_blocks(dimension)):
            return exact
        rows = [
            (high[i].tolist(), row(i))
            for high, _, row in (block.doubles() for block in file.read_blocks(dimension))
            for i in range(len(high))
        ]
        assert rows == [(list(map(float, point)), point) for point in exact]
        return exact

    return both
