"""Points, rays and curves against elementary and swept surfaces. The other queries put these answers in results."""
