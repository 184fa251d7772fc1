// A limit and a pointer in memory are loaded once if the loop's stores miss them, and each time if they do not.
// run: -O3
// emit: -O3 --emit=ir
// tests-pass: stable-loads
// check: function @raise_all(
// check: i8x16
// check: function @main(
struct text {
    unsigned char *bytes, room[40], length, after[40];
};

__attribute__((noipa)) void raise_all(struct text *text) {
    for (int i = 0; i < text->length; i++) text->bytes[i] += 2;
}

int main(void) {
    static unsigned char apart[50];
    static struct text text = {apart, .length = 45};
    raise_all(&text);
    text.bytes = (unsigned char *)&text + __builtin_offsetof(struct text, room);
    raise_all(&text);
    return apart[44] != 2 || apart[45] != 0 || text.length != 47 || text.after[5] != 2 || text.after[6] != 0;
}
