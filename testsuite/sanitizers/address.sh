# -fsanitize=address finds faults on the heap, on the stack and in static variables, and leaks.
. "$HERE/inputs/cases.sh"
ASAN_OPTIONS=detect_stack_use_after_return=1 reports_faults address.c env -O0 -fsanitize=address -fverify
ASAN_OPTIONS=detect_stack_use_after_return=1 reports_faults address.c env -O2 -fsanitize=address -fverify
# Without the fake stack, a function has to clear its own redzones.
for name in scopes_entered_by_jumps jump_over_frames frames_are_cleared; do
    ASAN_OPTIONS=detect_stack_use_after_return=0 ./faulty $name
done
