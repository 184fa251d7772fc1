// A vector of many lanes.
// grows: 64
typedef int Vector __attribute__((vector_size($size * sizeof(int))));
void f(Vector *a, Vector *b) { *a = *a * *b + (*a < *b); }
