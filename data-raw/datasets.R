# Builds data/ from the CRAN packages evd, ismev and fitdistrplus.
# Run from the package's root: Rscript data-raw/datasets.R

fetch <- function(name, package) {
  if (!requireNamespace(package, quietly = TRUE)) utils::install.packages(package)
  found <- new.env()
  utils::data(list = name, package = package, envir = found)
  found[[name]]
}

loss_alae <- with(
  fetch("lossalae", "evd"), data.frame(Loss = as.double(Loss), ALAE = as.double(ALAE))
)
attr(loss_alae, "capped") <- attr(fetch("lossalae", "evd"), "capped")
wave_surge <- with(fetch("wavesurge", "ismev"), data.frame(wave, surge))
danish_fire <- fetch("danishmulti", "fitdistrplus")[c("Building", "Contents", "Profits")]
rownames(danish_fire) <- NULL

for (name in c("loss_alae", "wave_surge", "danish_fire")) {
  save(list = name, file = file.path("data", paste0(name, ".rda")), compress = "xz")
}
