# -fsanitize=thread finds races, and knows what locks and atomic operations order.
. "$HERE/inputs/cases.sh"
export TSAN_OPTIONS=atexit_sleep_ms=0
reports_faults thread.c env -O0 -fsanitize=thread -fverify
reports_faults thread.c env -O2 -fsanitize=thread -fverify
