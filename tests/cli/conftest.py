import pytest

from exactgeo.cli import main


@pytest.fixture
def run(capsys):
    def command(*arguments):
        code = main([str(argument) for argument in arguments])
        captured = capsys.readouterr()
        return code, captured.out if code in (0, 1) else captured.err

    return command
