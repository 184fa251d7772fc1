# Random programs that are split over several files.
# needs: gcc
psi-random compare 0:6 --on x86-64,st231 --family calls,records,control --flags '-O2 -flto -fno-lto-incremental'
