# Reads an episweep result file into named arrays. Needs rhdf5, from Bioconductor.
#
#   source("read_episweep.R")
#   result <- read_episweep("sir.h5")
#   result$outputs$R0["baseline", ]                    # scenario, sample
#   result$global$R0$prcc["baseline", "beta"]          # scenario, input
#   result$outputs$attack["baseline", , "75+"]         # scenario, sample, age
#   read_episweep("sir.h5", only = "trajectories/I", samples = 0:99)
#
# The result is a list with the file's groups as lists, the labels of each axis, and `attributes`.
# Every array has its axes in the documented order, with names and labels. A run that was not done
# reads as NaN. `only` lists the groups or datasets to read, and `samples` the sample numbers, which
# count from 0; by default all are read.
read_episweep <- function(path, only = NULL, samples = NULL) {
  if (!requireNamespace("rhdf5", quietly = TRUE)) {
    stop('reading needs rhdf5: BiocManager::install("rhdf5")', call. = FALSE)
  }
  if (!file.exists(path)) stop(sprintf("'%s' does not exist", path), call. = FALSE)
  if (!rhdf5::H5Fis_hdf5(path, showWarnings = FALSE)) {
    stop(sprintf("'%s' is not a result file", path), call. = FALSE)
  }
  file <- rhdf5::H5Fopen(path, flags = "H5F_ACC_RDONLY")
  on.exit(rhdf5::H5Fclose(file))

  as_text <- function(x) {
    x <- as.vector(x)
    if (is.character(x)) Encoding(x) <- "UTF-8"
    x
  }

  # One by one, since rhdf5 cannot read the attributes that link dimension scales.
  attribute <- function(name, key) {
    object <- rhdf5::H5Oopen(file, name)
    on.exit(rhdf5::H5Oclose(object))
    if (!rhdf5::H5Aexists(object, key)) return(NULL)
    handle <- rhdf5::H5Aopen(object, key)
    on.exit(rhdf5::H5Aclose(handle), add = TRUE, after = FALSE)
    as_text(suppressWarnings(rhdf5::H5Aread(handle)))
  }
  split_attribute <- function(name, key, separator) {
    as.character(unlist(strsplit(c(attribute(name, key), "")[1], separator, fixed = TRUE)))
  }

  if (!identical(attribute("/", "format"), "episweep")) {
    stop(sprintf("'%s' is not a result file", path), call. = FALSE)
  }
  if (attribute("/", "format_version") > 1) {
    stop(sprintf("'%s' has a newer format than this reader", path), call. = FALSE)
  }
  keys <- c(
    "name", "design", "complete", "shard", "shards", "version", "cpu", "created", "study", "warnings"
  )
  header <- sapply(keys, function(key) attribute("/", key), simplify = FALSE)

  entries <- rhdf5::h5ls(file, datasetinfo = FALSE)
  members <- as_text(entries$name[entries$group == "/"])
  is_axis <- function(name) identical(attribute(name, "CLASS"), "DIMENSION_SCALE")
  axes <- sapply(Filter(is_axis, members), function(axis) {
    if (axis %in% c("input", "input_2", "parameter") || !is.null(attribute(axis, "names"))) {
      return(split_attribute(axis, "names", "\n"))
    }
    as.numeric(rhdf5::h5read(file, axis, bit64conversion = "double"))
  }, simplify = FALSE)
  rows <- if (!is.null(samples)) match(samples, axes$sample)
  if (anyNA(rows)) {
    stop(sprintf("'%s' has no sample %s", path, samples[is.na(rows)][1]), call. = FALSE)
  }
  if (!is.null(rows)) axes$sample <- axes$sample[rows]
  labels <- lapply(axes, as.character)
  # as.character() would write 100000 as 1e+05.
  counted <- setdiff(names(Filter(is.numeric, axes)), c("time", "quantile"))
  labels[counted] <- lapply(axes[counted], function(numbers) sprintf("%.0f", numbers))

  # HDF5 varies the last axis fastest and R the first, so rhdf5 gives the axes in reverse.
  read_array <- function(name) {
    axis_names <- split_attribute(name, "axes", " ")
    index <- lapply(rev(axis_names), function(axis) if (axis == "sample") rows)
    shape <- unname(lengths(axes[axis_names]))
    values <- if (all(shape > 0)) as.numeric(rhdf5::h5read(file, name, index = index)) else numeric()
    values <- aperm(array(values, rev(shape)))
    dimnames(values) <- labels[axis_names]
    values
  }

  status <- read_array("status")
  mask_not_run <- function(values) {
    axis_names <- names(dimnames(values))
    if (header$complete == 1 || !("sample" %in% axis_names)) return(values)
    not_run <- if (axis_names[1] == "sample") status[1, ] == 0 else status == 0
    values[rep_len(not_run, length(values))] <- NaN
    values
  }

  paths <- as_text(sub("^/+", "", paste(entries$group, entries$name, sep = "/")))
  groups <- paths[entries$otype == "H5I_GROUP"]
  only <- gsub("^/|/$", "", only)
  if (!all(only %in% paths)) {
    stop(sprintf("'%s' has no '%s'", path, setdiff(only, paths)[1]), call. = FALSE)
  }
  is_wanted <- function(name) {
    name <- paste0(name, "/")
    length(only) == 0 || any(startsWith(name, paste0(only, "/")), startsWith(paste0(only, "/"), name))
  }

  # The file has `time_` for an output called `time`, and the like.
  renamed <- split_attribute("/", "renamed", "\n")
  in_study <- function(names) {
    at <- match(names, sub("\t.*", "", renamed))
    replace(names, !is.na(at), sub(".*\t", "", renamed)[at[!is.na(at)]])
  }

  read_all <- function(names, prefix) {
    names <- Filter(function(name) is_wanted(paste0(prefix, name)), names)
    values <- lapply(names, function(name) {
      name <- paste0(prefix, name)
      if (!(name %in% groups)) return(mask_not_run(read_array(name)))
      read_all(split_attribute(name, "names", "\n"), paste0(name, "/"))
    })
    setNames(values, in_study(names))
  }
  dates <- attribute("/", "coordinates")
  contents <- setdiff(members, c(names(axes), "status", dates))
  values <- read_all(contents, "")
  if (!is.null(dates)) {
    start <- as.POSIXct(attribute("/", "start_date"), "UTC", format = "%Y-%m-%dT%H:%M:%S")
    values[[dates]] <- start + as.numeric(rhdf5::h5read(file, dates))
  }
  names(axes)[names(axes) == "attributes"] <- "attributes_"
  c(list(attributes = header), axes, list(status = status), values)
}
