"""The process in which rpy2 runs R. It is run as a script, and imports nothing of demostat.

It reads pickled requests from standard input and answers on standard output, in the form of `values`.
"""

import os
import pickle
import sys
from importlib import import_module
from typing import Any

# Loads the R package without installing it, and gives a function that calls into it and catches its conditions.
_CALLER = """function(folder) {
  if (!l10n_info()[["UTF-8"]]) suppressWarnings(Sys.setlocale("LC_CTYPE", "C.UTF-8"))
  # The code works on whole vectors, so compiling it takes longer than it saves.
  compiler::enableJIT(0)
  bridge <- new.env(parent = baseenv())
  for (file in list.files(folder, "[.]R$", full.names = TRUE)) sys.source(file, bridge)
  function(code, arguments) {
    warnings <- character()
    keep <- function(caught) {
      warnings <<- c(warnings, conditionMessage(caught))
      invokeRestart("muffleWarning")
    }
    run <- function() do.call(eval(str2lang(code), bridge), arguments)
    tryCatch(
      list(withCallingHandlers(run(), warning = keep), warnings, NA_character_),
      error = function(caught) list(NULL, warnings, conditionMessage(caught))
    )
  }
}"""


class R:
    """The embedded R. Only rpy2's low level is used, which has no converters to depend on."""

    def __init__(self, folder: str) -> None:
        rinterface = import_module("rpy2.rinterface")
        rinterface.embedded.set_initoptions(("rpy2", "--quiet", "--no-save", "--no-restore"))
        rinterface.initr(interactive=False)
        self._r, self._base = rinterface, rinterface.baseenv
        self._vectors = {
            "logical": (rinterface.BoolSexpVector, rinterface.NA_Logical),
            "integer": (rinterface.IntSexpVector, rinterface.NA_Integer),
            "double": (rinterface.FloatSexpVector, rinterface.NA_Real),
            "character": (rinterface.StrSexpVector, rinterface.NA_Character),
        }
        self._call = rinterface.evalr(_CALLER)(folder)

    def call(self, function: str, arguments: list[Any]) -> tuple[Any, list[str], str | None]:
        """The value, the warnings and the error."""
        value, warnings, error = self._from_r(self._call(function, self._to_r(("list", None, arguments))))[2]
        return value, warnings[2], error[2][0]

    def _to_r(self, value: Any) -> Any:
        if value is None:
            return self._r.NULL
        kind, names, items = value
        if kind in self._vectors:
            vector, missing = self._vectors[kind]
            return vector([missing if item is None else item for item in items])
        made = self._r.ListSexpVector([self._to_r(item) for item in items])
        if names:
            made = self._base["names<-"](made, self._r.StrSexpVector(names))
        return self._base["list2DF"](made) if kind == "frame" else made

    def _from_r(self, value: Any) -> Any:
        kind = self._base["typeof"](value)[0]
        if kind in self._vectors:
            # An integer NA reads as -2147483648, so R is asked which are missing.
            missing = self._base["is.na"](value)
            plain = {"logical": bool, "integer": int, "double": float, "character": str}[kind]
            return kind, None, [None if absent else plain(item) for item, absent in zip(value, missing, strict=True)]
        if kind != "list":
            return None
        names = self._from_r(self._base["names"](value))
        kind = "frame" if "data.frame" in value.rclass else kind
        return kind, names and names[2], [self._from_r(item) for item in value]


def serve() -> None:
    # Whatever R reads or prints must stay off the two pipes.
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.path[:], folder = pickle.load(requests)
    r, answer = R(folder), None
    while True:
        pickle.dump(answer, answers)
        answers.flush()
        try:
            answer = r.call(*pickle.load(requests))
        except EOFError:
            return


if __name__ == "__main__":
    try:
        serve()
    except Exception as error:
        sys.exit(f"{type(error).__name__}: {error}")
