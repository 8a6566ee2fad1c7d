"""The fixed names that messages quote as `{name:term}`. English keeps them, and other languages translate them."""

TERMS = (
    # Kinds of input
    *("population", "marriages", "deaths", "births", "exposure", "death_rates", "fertility_rates", "life_tables"),
    *("marriage_probabilities", "sex_ratio_at_birth", "reproduction_rates", "areas"),
    *("divorces", "widowings", "divorces_by_duration", "marriage_totals"),
    # Analyses
    *("life_table", "nuptiality_table", "cohort_nuptiality", "first_marriage_rates", "singulate_mean_age"),
    *("reproduction", "decompose", "decompose_nuptiality", "decompose_factors", "decompose_mortality"),
    *("marital_status_table", "decompose_life_expectancy"),
    # Labels
    *("female", "male", "total"),
    *("never married", "married", "widowed", "divorced", "separated", "ever married", "unknown", "other"),
    # Figures
    *("e0", "tfr", "r0", "mean_age_childbearing", "ever_married", "mean_age"),
    *("total_first_marriage_rate", "life_expectancy"),
    # Methods and rules
    *("classical", "share", "rates", "parallelogram", "probabilities"),
    *("andreev-kingkade", "coale-demeny", "coale-mcneil", "hernes"),
)
