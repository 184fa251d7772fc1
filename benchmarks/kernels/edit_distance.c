/* Office: a spelling checker finds each misspelt word's nearest neighbour in a dictionary, by Levenshtein's
 * distance. */
#include "kernel.h"

enum { WORDS = 100, QUERIES = 6, LONGEST = 15 };

static char dictionary[WORDS][LONGEST + 1], queries[QUERIES][LONGEST + 1];
static int intended[QUERIES], suggestions[QUERIES];
static uint8_t distances[QUERIES][WORDS];

static int distance(const char *word, const char *other, int other_length) {
    int row[LONGEST + 1];
    for (int j = 0; j <= other_length; j++)
        row[j] = j;
    for (int i = 0; word[i]; i++) {
        int diagonal = row[0], left = row[0] = i + 1;
        for (int j = 0; j < other_length; j++) {
            int above = row[j + 1];
            int best = word[i] == other[j] ? diagonal : diagonal + 1;
            if (above + 1 < best)
                best = above + 1;
            if (left + 1 < best)
                best = left + 1;
            diagonal = above;
            row[j + 1] = left = best;
        }
    }
    return row[other_length];
}

static void prepare(void) {
    for (int word = 0; word < WORDS; word++)
        for (int i = random_between(8, LONGEST) - 1; i >= 0; i--)
            dictionary[word][i] = (char)('a' + random_below(26));
    /* Each query has lost one letter, and has another replaced by something that no word has. */
    for (int query = 0; query < QUERIES; query++) {
        const char *word = dictionary[intended[query] = random_below(WORDS)];
        int lost = random_below(8);
        memcpy(queries[query], word, lost);
        strcpy(queries[query] + lost, word + lost + 1);
        queries[query][random_below(7)] = '?';
    }
}

static void run(void) {
    for (int query = 0; query < QUERIES; query++) {
        int length = (int)strlen(queries[query]), least = LONGEST + 1;
        for (int word = 0; word < WORDS; word++) {
            int edits = distance(dictionary[word], queries[query], length);
            distances[query][word] = (uint8_t)edits;
            if (edits < least) {
                least = edits;
                suggestions[query] = word;
            }
        }
    }
}

static void verify(void) {
    for (int query = 0; query < QUERIES; query++)
        CHECK(suggestions[query] == intended[query] && distances[query][intended[query]] == 2);
    digest(distances, sizeof distances);
}
