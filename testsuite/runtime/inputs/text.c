/* printf, scanf, and numbers from text. */
#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <time.h>

#include "random.h"

static char format[32], text[1200];

static void random_format(const char *length, const char *conversions) {
    char *end = format;
    *end++ = '%';
    for (const char *flag = "-+ #0"; *flag; flag++)
        if (random_below(4) == 0)
            *end++ = *flag;
    if (random_below(2))
        end += sprintf(end, "%d", 1 + random_below(30));
    if (random_below(2))
        end += sprintf(end, ".%d", random_below(25));
    sprintf(end, "%s%c", length, conversions[random_below((int)strlen(conversions))]);
}

static void random_case(void) {
    random_format("ll", "diouxX");
    printf(format, (long long)random_pattern());
    random_format("hh" + random_below(3), "diouxX");
    printf(format, (int)random_pattern());

    double value = random_double();
    random_format("", "aAeEfFgG");
    /* With this flag glibc drops zeros when rounding carries into the exponent. */
    snprintf(text, sizeof text, strchr(format, '#') && strpbrk(format, "gG") ? "%g" : format, value);
    char *end;
    double wide = strtod(text, &end), scanned = 0;
    int count = sscanf(text, "%lf", &scanned);
    printf(" %s [%s] %a %a %d %d %a\n", format, text, wide, (double)strtof(text, NULL), (int)(end - text), count, scanned);
}

static void scanning(void) {
    char word[16] = "", letters[16] = "", c = 0;
    int a = 0, b = 0, consumed = 0;
    short small = 0;
    uint64_t large = 0;
    float real = 0;
    int count = sscanf(" -12 0x1f 017,hello]-x 3.5e2z 18446744073709551615 %", "%d%i%hi,%3s%[]lo-]%*c%f%c%" SCNu64 " %%%n",
                       &a, &b, &small, word, letters, &real, &c, &large, &consumed);
    printf("%d: %d %d %d %s %s %g %c %" PRIu64 " %d\n", count, a, b, small, word, letters, real, c, large, consumed);
    printf("%d %d\n", sscanf("  ", "%d", &a), sscanf("x", "%d", &a));
    count = sscanf("12345abc;", "%2d%*1d%x%[^;]", &a, &b, word);
    printf("%d %d %x\n", count, a, b);
    wchar_t wide[8];
    count = sscanf("7 8 wide", "%2$d %1$d %3$ls", &a, &b, wide);
    printf("%5$d %4$ls %3$*1$.*6$f %2$lld %%\n", a, (long long)b << 40, 2.5, wide, count, 2);
}

static void limits(void) {
    static const char *const numbers[] = {
        "9223372036854775807", "9223372036854775808", "-9223372036854775809", "18446744073709551616", " +0x", "-", "0777z",
        "1e400", "1e-400", "2.4703282292062327e-324", "2.4703282292062328e-324", "9007199254740993.00000000000000000001",
        "0x1.00000000000008000001p0", ".e1", "5.e", "-infinit", "nan(abc)", "0.000e99999999999",
    };
    for (size_t i = 0; i < sizeof numbers / sizeof *numbers; i++) {
        char *integer_end, *real_end;
        errno = 0;
        long long integer = strtoll(numbers[i], &integer_end, 0);
        printf("%lld %d ", integer, errno == ERANGE);
        double real = strtod(numbers[i], &real_end);
        printf("[%s] %llu %a [%s]\n", integer_end, strtoull(numbers[i], NULL, 0), real, real_end);
    }
    int length = snprintf(text, 4, "%*s|%-*.*s|%c", 5, "ab", 4, 2, "xyz", 'q');
    printf("%d %s %.0f %.0f %.1f %#g %5%|%ls\n", length, text, 0.5, 1.5, 0.05, 1.0, L"wide");
}

static void calendar(void) {
    for (int i = 0; i < 50; i++) {
        time_t time = (int32_t)random_bits();
        strftime(text, sizeof text, "%c %A %B %j %U %W %u %y %r %F %%", gmtime(&time));
        puts(text);
    }
}

int main(int argc, char **argv) {
    for (int left = case_count(argc, argv) / 2; left > 0; left--)
        random_case();
    scanning();
    limits();
    calendar();
    return 0;
}
