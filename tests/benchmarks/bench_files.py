"""Reading STEP beside OpenCascade, and how time and memory grow with the file."""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

import exactgeo as eg
from tests.benchmarks.harness import duration, median_seconds, report
from tests.support import SHARED

SAMPLES = SHARED / "files"
# The peak is read from the system's own record: getrusage would count the parent's memory too.
MEASURE = """
import re, sys, time, exactgeo as eg, exactgeo.io.step.reader
peak = lambda: int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) / 1000
before, start = peak(), time.process_time()
eg.read(sys.argv[1])
print(time.process_time() - start, peak() - before)
"""


def run():
    if not SAMPLES.exists():
        print(f"skipped: the CAD files are not in {SAMPLES}")
        return
    with tempfile.TemporaryDirectory() as folder:
        _growth(Path(folder) / "large.step")
        try:
            from OCP.STEPControl import STEPControl_Reader
        except ImportError:
            print("skipped: OpenCascade (cadquery-ocp) is not installed")
            return
        _beside_opencascade(STEPControl_Reader)


def _beside_opencascade(reader_type):
    """Neither keeps anything between files. OpenCascade has no curve until the transfer, which also builds topology."""

    def parse(path):
        reader = reader_type()
        reader.ReadFile(str(path))
        return reader

    for path in sorted(SAMPLES.glob("*.st*p")):
        ours = median_seconds(eg.read, [path] * 7)
        whole = median_seconds(lambda path: parse(path).TransferRoots(), [path] * 7)
        report(f"read {path.name}", ours, "OpenCascade", whole, 0.5)
        report("", ours, "its parser alone", median_seconds(parse, [path] * 7))


def _growth(path):
    if not Path("/proc/self/status").exists():
        print("skipped: memory is measured on Linux")
        return
    rates = []
    for megabytes in (10, 100):
        size = _write_large(path, megabytes) / 1e6
        time, memory = map(float, subprocess.check_output([sys.executable, "-c", MEASURE, path]).split())
        rates.append((time / size, memory / size))
        print(f"read {size:.0f} MB of STEP: {duration(time)}, {memory:,.0f} MB of memory", flush=True)
    for what, small, large in zip(("time", "memory"), *rates):
        verdict = "met" if large <= 1.25 * small else "MISSED"
        print(f"{what} a byte, at 100 MB over 10 MB: {large / small:.2f}x   goal 1.25x or less: {verdict}")


def _write_large(path, megabytes):
    """Repeat a real file's entities under new numbers, and with new last digits, so that no copy meets a cache."""
    head, data, tail = re.split(
        r"(?<=\nDATA;)|(?=ENDSEC;\s*END-ISO)", (SAMPLES / "rhino_boxed_sphere.step").read_text()
    )
    pieces = re.split(r"(#\d+|\.\d{8,})", data)
    with path.open("w") as stream:
        stream.write(head)
        copy = 100
        while stream.tell() < megabytes * 1e6:
            marked = pieces.copy()
            marked[1::2] = [f"{piece}{copy}" for piece in pieces[1::2]]
            stream.write("".join(marked))
            copy += 1
        stream.write(tail)
        return stream.tell()
