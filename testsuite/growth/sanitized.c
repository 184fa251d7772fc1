// grows: 40 -O2 -fsanitize=address,undefined -Wall -Wno-unused
// grows: 40 -O0 -g -fsanitize=address,undefined -finstrument-functions
void use(int *);
int f(int *p, int x) {
    { int a$i[2]; use(a$i); if (p[$i] > x) x += a$i[x] << p[x]; else if (x == $i) goto l$far; } l$i:;
    return x;
}
