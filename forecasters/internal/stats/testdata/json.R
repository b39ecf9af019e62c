# Writes named lists and numeric vectors as JSON. Wrap a vector in I() to keep it an array at any length.
as_json <- function(x) {
  if (is.list(x)) return(paste0("{", paste0('"', names(x), '":', sapply(x, as_json), collapse = ",\n"), "}"))
  numbers <- paste(ifelse(is.na(x), "null", sprintf("%.10g", x)), collapse = ",")
  if (length(x) == 1 && !inherits(x, "AsIs")) numbers else paste0("[", numbers, "]")
}
write_reference <- function(cases) writeLines(as_json(cases), "reference.json")
