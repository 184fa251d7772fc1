# needs: gcc
# Random programs print what gcc's build prints, on x86-64, at every level.
psi-random compare 0:40 --on x86-64
