// A path that passes a failure on is laid out last, so that the others fall through.
// emit: -O2 -S
// check: after_status:
// check: call first
// check-next: test
// check-next: jne
// check: after_truth:
// check: call first
// check-next: test
// check-next: je
// check: after_negative:
// check: call first
// check-next: cmp
// check-next: je
int first(void), second(void);

int after_status(void) {
    int status = first();
    if (status)
        return status;
    return second() + 1;
}

int after_truth(void) {
    if (!first())
        return 0;
    return second() + 1;
}

int after_negative(void) {
    if (first() == 5)
        return -1;
    return second() + 2;
}
