"""What each kind of input is, how its labels are read, and how it is validated."""
