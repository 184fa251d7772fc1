/* SQLite: fills two tables with the given number of orders, then indexes, queries and changes them. */
#include "driver.h"
#include "sqlite3.h"

static const char script[] =
    "CREATE TABLE orders(id INTEGER PRIMARY KEY, customer INT, amount REAL, note TEXT);"
    "CREATE TABLE customers(id INTEGER PRIMARY KEY, name TEXT UNIQUE, region INT);"
    "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < %d)"
    " INSERT INTO orders SELECT i, i * 7919 %% 5000, (i * 104729 %% 100000) / 8.0,"
    " printf('%%x-%%d', i * 2654435761 %% 1000003, i %% 97) FROM n;"
    "INSERT INTO customers SELECT DISTINCT customer, 'c' || customer, customer %% 12 FROM orders;"
    "CREATE INDEX by_customer ON orders(customer, amount);"
    "CREATE INDEX by_note ON orders(note);"
    "SELECT region, count(*), sum(amount), max(note) FROM orders JOIN customers c"
    " ON c.id = customer GROUP BY region;"
    "SELECT count(*) FROM orders WHERE note LIKE '%%a%%-1_';"
    "SELECT sum(r) FROM (SELECT rank() OVER (PARTITION BY customer ORDER BY amount) r FROM orders);"
    "SELECT count(*) FROM orders a WHERE EXISTS"
    " (SELECT 1 FROM orders b WHERE b.note = a.note AND b.id >= a.id);"
    "UPDATE orders SET amount = amount * 2, note = upper(note) WHERE id %% 3 = 0;"
    "DELETE FROM orders WHERE id %% 5 = 0;"
    "SELECT sum(json_extract(json_object('a', id, 'n', note), '$.a')) FROM orders;"
    "PRAGMA integrity_check;";

static int print_row(void *unused, int count, char **values, char **names) {
    (void)unused, (void)names;
    for (int i = 0; i < count; i++)
        printf("%s%c", values[i] ? values[i] : "NULL", i + 1 < count ? '|' : '\n');
    return 0;
}

int main(int argc, char **argv) {
    sqlite3 *db;
    CHECK(argc == 2);
    char *statements = sqlite3_mprintf(script, atoi(argv[1]));
    CHECK(sqlite3_open(":memory:", &db) == SQLITE_OK);
    CHECK(sqlite3_exec(db, statements, print_row, NULL, NULL) == SQLITE_OK);
    sqlite3_free(statements);
    return sqlite3_close(db);
}
