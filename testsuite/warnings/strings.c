// Buffers that the library's string functions overflow or leave without a null, and formats that go wrong.
// flags: -Wall -Wextra
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

struct entry { char name[8], code[4] __attribute__((nonstring)); int count; };
void use(void *);

void joined(void) {
    char text[8] = "hello";
    strcat(text, "!!");
    strcat(text, "!"); // warning: may write 9 bytes
    use(text);
}
void into_a_member(struct entry *entry, const char *from) {
    strcpy(entry->name, "eight ch");                // warning: room for 8
    strncpy(entry->name, from, sizeof entry->name); // warning: may leave no null
    use(entry);
    strncpy(entry->name, from, sizeof entry->name);
    entry->name[7] = 0;
    strncpy(entry->code, from, sizeof entry->code);
    strncat(entry->name, from, strlen(from));       // warning: length of the source
}
char *copy(const char *text) {
    char *room = malloc(strlen(text));
    strcpy(room, text); // warning: also writes a null
    return room;
}
size_t unterminated(void) {
    static const char letters[3] = "abc";
    return strlen(letters); // warning: has no null
}
void path(struct entry *entry) {
    char whole[10], known[64];
    snprintf(whole, sizeof whole, "%s.txt", entry->name); // warning: may need 12
    snprintf(whole, sizeof whole, "%.5s.txt", entry->name);
    strcpy(known, "a");
    sprintf(whole, "%s.txt", known);
    use(whole);
}
void formats(int number, char *text, struct tm *when) {
    const char *const constant = "%s";
    printf(constant, number);       // warning: expects an argument
    printf("%-05d", number);        // warning: not a valid conversion
    printf("%2$d", number, number); // warning: skips this argument
    strftime(text, 9, "%Q", when);  // warning: not a valid conversion
    strftime(text, 9, "%-d %Ey %%", when);
}
