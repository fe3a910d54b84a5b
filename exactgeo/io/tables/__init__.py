"""Files of points (tables, arrays and the vertices of meshes), and matrices as text."""
