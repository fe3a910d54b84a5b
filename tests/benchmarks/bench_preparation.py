"""From a file to solids that are ready for queries, beside OpenCascade's reading of the same file.

Times are the processor's. Each file is read afresh, so no cache has seen its solids.
"""

import json
import statistics
import time

import exactgeo as eg
from exactgeo.brep.gaps import gaps_of
from tests.benchmarks.harness import duration, report
from tests.support import SHARED


def processor_seconds(function, *arguments):
    start = time.process_time()
    result = function(*arguments)
    return time.process_time() - start, result


def cascade_read(path):
    from OCP.STEPControl import STEPControl_Reader

    reader = STEPControl_Reader()
    reader.ReadFile(str(path))
    return reader.TransferRoots()


def find_gaps(solids):
    return [gaps_of(solid.part).closures for solid in solids]


def first_queries(solids):
    return [eg.classify(solid, solid.vertices[0].point if solid.vertices else (0, 0, 0)) for solid in solids]


def run():
    if not (listed := SHARED / "files/solids.json").exists():
        print(f"skipped: the real files are not in {SHARED}")
        return
    paths, ratios = [SHARED / "files" / name for name in json.loads(listed.read_text())], []
    cascade_read(paths[2])  # Both load what they need.
    first_queries(eg.read(paths[2]).solids.values())
    for path in paths:
        theirs, _ = processor_seconds(cascade_read, path)
        reading, model = processor_seconds(eg.read, path)
        solids = {solid.part: solid for solid in model.solids.values()}.values()
        gaps, rest = (processor_seconds(step, solids)[0] for step in (find_gaps, first_queries))
        report(f"prepare {path.stem}"[:44], gaps + rest, "OpenCascade's reading", theirs, 0.1)
        print(f"    of which the gaps {duration(gaps)}; before it, our reading {duration(reading)}")
        ratios.append([own / theirs for own in (reading, gaps, gaps + rest)])
    means = (statistics.geometric_mean(column) for column in zip(*ratios))
    print("In geometric mean, times OpenCascade's: reading {:.2g}, gaps {:.2g}, all preparation {:.2g}".format(*means))
