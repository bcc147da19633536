# Installs jointtail and runs a first example.
source("tools/setup.R")
install_jointtail()

library(jointtail)
fit <- joint_tail(loss_alae)
print(summary(fit))
cat("\nThe probability that a claim's loss passes 2e6 and its expenses 5e5:\n")
print(tail_prob(fit, at = c(Loss = 2e6, ALAE = 5e5)), digits = 3)

grDevices::pdf("jointtail-demo.pdf", width = 9, height = 7)
plot(fit)
invisible(grDevices::dev.off())
cat("\nThe plot is in jointtail-demo.pdf.\n")
