"""Many populations as arrays: choosing them, finding their series, age grids and redrawing."""
