/* Dates and their text. Local time is UTC. */
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

enum { DAY = 24 * 60 * 60, THURSDAY = 4, LONGEST_FIELD = 64 };

static const char *const weekdays[] = {"Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday"};
static const char *const months[] = {"January", "February", "March",     "April",   "May",      "June",
                                     "July",    "August",   "September", "October", "November", "December"};

static long divide_down(long a, long b) {
    return a / b - (a % b < 0);
}

/* The days from 1970 to the first of a month, which may lie outside its year. Counting years from March puts
 * the leap day last. */
static long days_before(long year, int month) {
    long years_on = divide_down(month - 2, 12), from_march = month - 2 - 12 * years_on;
    year += years_on;
    return 365 * year + year / 4 - year / 100 + year / 400 + (153 * from_march + 2) / 5 - 719468;
}

static struct tm split_time(time_t time) {
    long days = divide_down(time, DAY), seconds = (long)(time - (long long)days * DAY);
    int year = 1968 + days / 366, month = 11;
    while (days_before(year + 1, 0) <= days)
        year++;
    while (days_before(year, month) > days)
        month--;
    return (struct tm){
        .tm_sec = seconds % 60,
        .tm_min = seconds / 60 % 60,
        .tm_hour = seconds / 3600,
        .tm_mday = days - days_before(year, month) + 1,
        .tm_mon = month,
        .tm_year = year - 1900,
        .tm_wday = days + THURSDAY - 7 * divide_down(days + THURSDAY, 7),
        .tm_yday = days - days_before(year, 0),
    };
}

struct tm *gmtime(const time_t *time) {
    static struct tm date;
    date = split_time(*time);
    return &date;
}

struct tm *localtime(const time_t *time) {
    return gmtime(time);
}

time_t mktime(struct tm *date) {
    long long days = days_before(date->tm_year + 1900L, date->tm_mon) + (date->tm_mday - 1LL);
    long long time = ((days * 24 + date->tm_hour) * 60 + date->tm_min) * 60 + date->tm_sec;
    if (time < LONG_MIN || time > LONG_MAX)
        return -1;
    *date = split_time((time_t)time);
    return (time_t)time;
}

double difftime(time_t later, time_t earlier) {
    return (double)later - earlier;
}

static size_t format_field(char *out, char field, const struct tm *date) {
    switch (field) {
    case 'a': return sprintf(out, "%.3s", weekdays[date->tm_wday]);
    case 'A': return sprintf(out, "%s", weekdays[date->tm_wday]);
    case 'b': case 'h': return sprintf(out, "%.3s", months[date->tm_mon]);
    case 'B': return sprintf(out, "%s", months[date->tm_mon]);
    case 'c': return strftime(out, LONGEST_FIELD, "%a %b %e %T %Y", date);
    case 'C': return sprintf(out, "%02d", date->tm_year / 100 + 19);
    case 'd': return sprintf(out, "%02d", date->tm_mday);
    case 'D': case 'x': return strftime(out, LONGEST_FIELD, "%m/%d/%y", date);
    case 'e': return sprintf(out, "%2d", date->tm_mday);
    case 'F': return strftime(out, LONGEST_FIELD, "%Y-%m-%d", date);
    case 'H': return sprintf(out, "%02d", date->tm_hour);
    case 'I': return sprintf(out, "%02d", (date->tm_hour + 11) % 12 + 1);
    case 'j': return sprintf(out, "%03d", date->tm_yday + 1);
    case 'm': return sprintf(out, "%02d", date->tm_mon + 1);
    case 'M': return sprintf(out, "%02d", date->tm_min);
    case 'n': return sprintf(out, "\n");
    case 'p': return sprintf(out, date->tm_hour < 12 ? "AM" : "PM");
    case 'r': return strftime(out, LONGEST_FIELD, "%I:%M:%S %p", date);
    case 'R': return strftime(out, LONGEST_FIELD, "%H:%M", date);
    case 'S': return sprintf(out, "%02d", date->tm_sec);
    case 't': return sprintf(out, "\t");
    case 'T': case 'X': return strftime(out, LONGEST_FIELD, "%H:%M:%S", date);
    case 'u': return sprintf(out, "%d", date->tm_wday ? date->tm_wday : 7);
    case 'U': return sprintf(out, "%02d", (date->tm_yday + 7 - date->tm_wday) / 7);
    case 'w': return sprintf(out, "%d", date->tm_wday);
    case 'W': return sprintf(out, "%02d", (date->tm_yday + 7 - (date->tm_wday + 6) % 7) / 7);
    case 'y': return sprintf(out, "%02d", (date->tm_year + 1900) % 100);
    case 'Y': return sprintf(out, "%d", date->tm_year + 1900);
    case 'z': return sprintf(out, "+0000");
    case 'Z': return sprintf(out, "UTC");
    case '%': return sprintf(out, "%%");
    default: return sprintf(out, "%%%c", field);
    }
}

size_t strftime(char *out, size_t size, const char *format, const struct tm *date) {
    size_t length = 0;
    for (; *format; format++) {
        char piece[LONGEST_FIELD] = {*format};
        size_t piece_length = *format == '%' && format[1] ? format_field(piece, *++format, date) : 1;
        if (length + piece_length >= size)
            return 0;
        memcpy(out + length, piece, piece_length);
        length += piece_length;
    }
    if (size > 0)
        out[length] = 0;
    return length;
}

char *asctime(const struct tm *date) {
    static char text[LONGEST_FIELD];
    strftime(text, sizeof text, "%c\n", date);
    return text;
}

char *ctime(const time_t *time) {
    return asctime(localtime(time));
}
