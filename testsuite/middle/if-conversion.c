// run: -O2
// run: -O2 --target=st231-elf
// run: -O2 --target=st231-elf -mcpu=st231x
//
// emit: -O2 --emit=ir
// tests-pass: if-convert
// check: @diamond(
// check-not: branch
// check: @one_place(
// check-not: branch
// check-count-1: store
// check: @one_element(
// check-not: branch
// check-count-1: store
// check: @read_if_there(
// check: branch
// check: @write_if_there(
// check: branch
//
// emit: -O2 --emit=ir -fno-if-conversion
// check: @diamond(
// check: branch
// check: @one_place(
//
// emit: -O2 --emit=ir --target=st231-elf
// check-not: branch
// check: load dismissible
// check-not: branch
// check: store {{.*}} if
// check-not: branch
// check: @divide(
// check: branch
//
// emit: -O2 --emit=ir --target=st231-elf -mcpu=st231x
// check: @read_if_there(
// check: load {{.*}} if
// check: psi

#define APART __attribute__((noipa))

APART int diamond(int a, int b) { return a < b ? a + 3 : b ^ 5; }

APART void one_place(int *place, int a, int b) {
    if (a < b)
        *place = a + 1;
    else
        *place = b;
}

APART void one_element(int *row, int i, int a) {
    if (a > 0)
        row[i] = a + 1;
    else
        row[i] = i;
}

APART int read_if_there(const int *place) { return place ? *place : -1; }

APART void write_if_there(int *place, int a, int b) {
    if (place && (a || b))
        *place = a + b;
}

APART int divide(int a, int b) { return b ? a / b : 0; }

int main(void) {
    int x = 0, y = 0, row[2];
    one_element(row, 0, 5);
    one_element(row, 1, 0);
    one_place(&x, 1, 2);
    write_if_there(0, 1, 1);
    write_if_there(&y, 0, 0);
    write_if_there(&x, 0, x + 1);
    return diamond(1, 2) != 4 || diamond(2, 1) != 4 || read_if_there(0) != -1 || read_if_there(&x) != 3 || y ||
           divide(1, 0) || divide(6, 3) != 2 || row[0] != 6 || row[1] != 1;
}
