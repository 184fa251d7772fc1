/* Buffered reading and writing, and the standard streams.
 *
 * Standard output is always buffered by lines, so that what a program printed before a fault is not lost. */
#include <fcntl.h>
#include <string.h>

#include "stream.h"

/* Input is read in after a gap, which leaves `ungetc` room. */
enum { PUSH_BACK = 8 };

static unsigned char buffers[3][BUFSIZ];
static FILE standard[3] = {
    {.descriptor = 0, .access = O_RDONLY, .buffering = _IOFBF, .buffer = buffers[0], .next = &standard[1]},
    {.descriptor = 1, .access = O_WRONLY, .buffering = _IOLBF, .buffer = buffers[1], .next = &standard[2]},
    {.descriptor = 2, .access = O_WRONLY, .buffering = _IONBF, .buffer = buffers[2]},
};

FILE *const stdin = &standard[0], *const stdout = &standard[1], *const stderr = &standard[2];
FILE *__streams = standard;

static size_t write_all(FILE *stream, const unsigned char *bytes, size_t size) {
    size_t written = 0;
    while (written < size) {
        long count = checked_call(SYS_WRITE, stream->descriptor, (long)(bytes + written), (long)(size - written));
        if (count <= 0) {
            stream->has_failed = 1;
            break;
        }
        written += count;
    }
    return written;
}

static int write_pending(FILE *stream) {
    size_t size = stream->pending;
    stream->pending = 0;
    return write_all(stream, stream->buffer, size) == size ? 0 : EOF;
}

int __synchronise(FILE *stream) {
    long unread = (long)(stream->filled - stream->position);
    if (unread > 0 && __syscall(SYS_SEEK, stream->descriptor, -unread, SEEK_CUR) >= 0)
        stream->position = stream->filled = 0;
    return write_pending(stream);
}

int fflush(FILE *stream) {
    if (stream)
        return __synchronise(stream);
    int result = 0;
    for (stream = __streams; stream; stream = stream->next)
        result |= write_pending(stream);
    return result;
}

static void flush_all(void) {
    fflush(NULL);
}

static int is_refused(FILE *stream, int forbidding_access) {
    if (stream->access != forbidding_access)
        return 0;
    errno = EBADF;
    return stream->has_failed = 1;
}

size_t fwrite(const void *data, size_t size, size_t count, FILE *stream) {
    size_t total = size * count;
    if (total == 0 || is_refused(stream, O_RDONLY))
        return 0;
    if ((stream->position < stream->filled || total > BUFSIZ - stream->pending) && __synchronise(stream) != 0)
        return 0;
    if (total > BUFSIZ)
        return write_all(stream, data, total) / size;
    __flush_at_exit = flush_all;
    memcpy(stream->buffer + stream->pending, data, total);
    stream->pending += total;
    int is_due = stream->buffering == _IONBF || (stream->buffering == _IOLBF && memchr(data, '\n', total));
    return is_due && write_pending(stream) != 0 ? 0 : count;
}

int fputc(int c, FILE *stream) {
    unsigned char byte = (unsigned char)c;
    /* Output that is pending shows that the stream is set up for more. */
    if (stream->pending > 0 && stream->pending < BUFSIZ && byte != '\n' && stream->buffering != _IONBF)
        return stream->buffer[stream->pending++] = byte;
    return fwrite(&byte, 1, 1, stream) ? byte : EOF;
}

int putc(int c, FILE *stream) {
    return fputc(c, stream);
}

int putchar(int c) {
    return fputc(c, stdout);
}

int fputs(const char *string, FILE *stream) {
    size_t length = strlen(string);
    return fwrite(string, 1, length, stream) == length ? 1 : EOF;
}

int puts(const char *string) {
    return fputs(string, stdout) == EOF ? EOF : fputc('\n', stdout);
}

/* One read from the file. A prompt on standard output goes out first. */
static size_t read_some(FILE *stream, unsigned char *bytes, size_t size) {
    if (stream->is_at_end || is_refused(stream, O_WRONLY) || write_pending(stream) != 0)
        return 0;
    if (stream == stdin)
        write_pending(stdout);
    long count = checked_call(SYS_READ, stream->descriptor, (long)bytes, (long)size);
    stream->is_at_end = count == 0;
    stream->has_failed |= count < 0;
    return count < 0 ? 0 : (size_t)count;
}

static int has_input(FILE *stream) {
    if (stream->position == stream->filled) {
        stream->filled = PUSH_BACK + read_some(stream, stream->buffer + PUSH_BACK, BUFSIZ - PUSH_BACK);
        stream->position = PUSH_BACK;
    }
    return stream->position < stream->filled;
}

size_t fread(void *data, size_t size, size_t count, FILE *stream) {
    size_t total = size * count, done = 0;
    for (size_t step = 1; done < total && step > 0; done += step) {
        unsigned char *to = (unsigned char *)data + done;
        if (stream->position == stream->filled && total - done >= BUFSIZ) {
            step = read_some(stream, to, total - done);
        } else {
            step = has_input(stream) ? stream->filled - stream->position : 0;
            step = step < total - done ? step : total - done;
            memcpy(to, stream->buffer + stream->position, step);
            stream->position += step;
        }
    }
    return total == 0 ? 0 : done / size;
}

int fgetc(FILE *stream) {
    return has_input(stream) ? stream->buffer[stream->position++] : EOF;
}

int getc(FILE *stream) {
    return fgetc(stream);
}

int getchar(void) {
    return fgetc(stdin);
}

int ungetc(int c, FILE *stream) {
    if (stream->position == stream->filled)
        stream->position = stream->filled = PUSH_BACK;
    if (c == EOF || stream->position == 0)
        return EOF;
    stream->is_at_end = 0;
    return stream->buffer[--stream->position] = (unsigned char)c;
}

char *fgets(char *line, int size, FILE *stream) {
    int length = 0;
    for (int c = 0; c != '\n' && length + 1 < size && (c = fgetc(stream)) != EOF;)
        line[length++] = (char)c;
    if (length == 0 && size != 1)
        return NULL;
    line[length] = 0;
    return line;
}
