"""From data to results: each analysis finds its inputs, lays them out as arrays and calls the methods."""
