"""The values that the analyses' arguments can take, as types, so that an editor offers them."""

from typing import Literal, TypeAlias

Errors: TypeAlias = Literal["raise", "skip"]
InfantRule: TypeAlias = Literal["andreev-kingkade", "coale-demeny"]
MortalitySource: TypeAlias = Literal["auto", "deaths", "death_rates", "life_tables"]
MortalitySourceOrNone: TypeAlias = Literal[MortalitySource, "none"]
Closure: TypeAlias = Literal["auto", "kannisto", "constant"]
IntervalMethod: TypeAlias = Literal["resampling", "chiang"]
Direction: TypeAlias = Literal["both", "forward"]
FertilitySource: TypeAlias = Literal["auto", "births", "fertility_rates"]
R0Source: TypeAlias = Literal["auto", "computed", "published"]
MarriageMethod: TypeAlias = Literal["auto", "classical", "share", "rates", "parallelogram", "probabilities"]
LowerDeaths: TypeAlias = Literal["share", "all"]
MarriageModel: TypeAlias = Literal["coale-mcneil", "hernes"]
LanguageCode: TypeAlias = Literal["en", "bg"]
