"""The probabilities of first marriage and of dying single, by each estimator."""
