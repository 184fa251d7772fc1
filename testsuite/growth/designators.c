// A designated initialiser for a structure of many members.
// grows: 400 -O2
struct S {
    int m$i;
} s = {
    .m$i = $i,
};
