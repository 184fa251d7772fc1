# needs: gcc
# Random programs print what gcc's build prints, in the interpreter, before and after the optimiser.
psi-random compare 60:80 --on interpreter
