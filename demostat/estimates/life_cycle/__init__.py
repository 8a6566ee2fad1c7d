"""Marriage after the first wedding: divorce, widowing and remarriage."""
