# needs: gcc
# Random programs have no faults, so the sanitisers stay silent and change nothing that they print.
ASAN_OPTIONS=detect_leaks=0 psi-random compare 80:100 --on x86-64 --flags '-O2 -fsanitize=address,undefined -fno-sanitize-recover'
