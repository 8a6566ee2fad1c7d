"""Who is at risk. No other code turns stocks into the denominators of rates and probabilities."""
