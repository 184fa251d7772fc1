// flags: --target=st231-elf
// emit: -O2 -S

// check: element:
// check: sh2add
// check: ldw $r16 = 8[
int element(int *array, int index) { return array[index + 2]; }

// check: clamp:
// check-not: cmp
// check: {{min|max}}
// check: {{min|max}}
int clamp(int value) { return value < -5 ? -5 : value > 5 ? 5 : value; }

// check: halves:
// check-not: sxth
// check: mullh $r16 = $r16, $r17
int halves(int a, int b) { return (short)a * (b >> 16); }

// check: wide_sum:
// check-count-2: addcg
long long wide_sum(long long a, long long b) { return a + b; }

// check: wide_product:
// check-not: call
// check: mul64h $
long long wide_product(int a, int b) { return (long long)a * b; }

// check: far_constant:
// check: xor $r16 = $r16, 305419896
int far_constant(int a) { return a ^ 0x12345678; }

// check: signed_byte:
// check-not: sxtb
// check: ldb $r16
// check-not: sxtb
// check: quotient:
// check: __divsi3
int signed_byte(signed char *byte) { return *byte; }
int quotient(int a, int b) { return a / b; }

// check: small_leaf:
// check-not: $r12 =
// check: goto $r63
int small_leaf(int index) {
    volatile int words[4] = {0};
    return words[index];
}
