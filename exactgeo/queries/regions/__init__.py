"""The region that a closed plane path bounds: winding numbers and areas."""
