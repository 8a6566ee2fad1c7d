# Texts that reach a report. This file is loaded first, since others make phrases as they load.

# A text in English that keeps its template and figures, so that Python can word it in another language.
# The template comes in literal pieces, which demostat's catalogues read from here; the figures come by name.
# A figure is `{name}`, or `{name:term}` for a fixed name. One that is a number takes a format such as `{name:.3g}`.
phrase <- function(...) {
  given <- list(...)
  named <- nzchar(if (is.null(names(given))) character(length(given)) else names(given))
  template <- text <- paste(given[!named], collapse = " ")
  if (any(named)) {
    slots <- gregexpr("[{][^}]+[}]", template)
    regmatches(text, slots) <- list(vapply(regmatches(template, slots)[[1]], function(slot) {
      parts <- strsplit(gsub("[{}]", "", slot), ":", fixed = TRUE)[[1]]
      figure <- given[[parts[1]]]
      if (is.numeric(figure) && length(parts) > 1) sprintf(paste0("%", parts[2]), figure) else toString(figure)
    }, ""))
  }
  structure(text, said = list(template = template, figures = given[named]))
}

# A phrase as a whole message, with its code.
note <- function(code, ...) leveled(phrase(...), "note", code)

caveat <- function(code, ...) leveled(phrase(...), "warning", code)

leveled <- function(text, level, code) {
  attr(text, "said")[c("level", "code")] <- list(level, code)
  text
}

# The plain values from which Python makes a message. Any other text stays as it is.
for_python <- function(text) {
  said <- attr(text, "said")
  if (is.null(said)) {
    return(text)
  }
  said$figures <- lapply(said$figures, for_python)
  said
}
