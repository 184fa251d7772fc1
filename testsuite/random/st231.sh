# needs: gcc
# Random programs print what gcc's build prints, on both models of the ST231, at every level.
psi-random compare 40:52 --on st231
