"""Where a control point may go while curvature or torsion keeps its sign."""
