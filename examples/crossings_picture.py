"""Draw the kinds of crossing: `python examples/crossings_picture.py docs/crossings.svg`."""

import sys
from itertools import pairwise

from matplotlib import rc_context
from matplotlib.figure import Figure

import exactgeo as eg

loop = eg.Bezier([(0, 0), (9, 6), (-3, 6), (6, 0)])
tail = loop.split("5/6")[1]
lid = eg.Bezier([(1, "11/2"), (3, "7/2"), (5, "11/2")])
corners = [lid(1), (5, 3), loop("1/12"), (3, "1/2"), tail(0)]
path = eg.Path([lid, *map(eg.Bezier, pairwise(corners)), tail])

figure = Figure(figsize=(6, 3.4), layout="constrained")
axes = eg.plot(eg.intersect(loop, path), figure)
axes.legend(loc="center left", bbox_to_anchor=(0.85, 0.5), frameon=False)
axes.set_axis_off()
with rc_context({"svg.hashsalt": "exactgeo"}):
    figure.savefig(sys.argv[1], metadata={"Date": None, "Creator": None} if sys.argv[1].endswith(".svg") else None)
