// emit: -O2 --emit=ir
// tests-pass: string-tests
// check: @is_if(
// check-not: call
// check: @is_while(
// check: load i8
// check: @strcmp(
// emit: -O2 --emit=ir -fsanitize=address
// check: @is_if(
// check: @strcmp(
// run:
#include <string.h>

__attribute__((noipa)) int is_if(const char *word) { return strcmp(word, "if") == 0; }
__attribute__((noipa)) int is_while(const char *word) { return strcmp(word, "while") == 0; }
__attribute__((noipa)) int precedes(const char *word) { return strncmp("m\351x", word, 2) > 0; }

int main(void) {
    return !is_if("if") || is_if("i") || is_if("iff") || !is_while("while") || is_while("when") || is_while("") ||
           !precedes("mz") || precedes("m\351a") || precedes("n");
}
