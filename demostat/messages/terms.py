"""The fixed names that messages quote as `{name:term}`. English keeps them, and other languages translate them."""

TERMS = (
    # Kinds of input
    *("population", "marriages", "deaths", "births", "exposure", "death_rates", "fertility_rates", "life_tables"),
    *("marriage_probabilities", "sex_ratio_at_birth", "reproduction_rates", "areas"),
    *("divorces", "widowings", "divorces_by_duration", "marriage_totals"),
    # Labels
    *("female", "male", "total"),
    *("never married", "married", "widowed", "divorced", "separated", "ever married", "unknown", "other"),
    # Figures
    *("e0", "tfr", "r0", "mean_age_childbearing", "ever_married", "mean_age"),
    # Methods and rules
    *("classical", "share", "rates", "parallelogram", "probabilities"),
    *("andreev-kingkade", "coale-demeny", "coale-mcneil", "hernes"),
)
