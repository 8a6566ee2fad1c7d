"""Each population's mortality. Every analysis gets its life tables from `life_tables.find`."""
