/* Prints what zlib answers where only a C program can ask: variable arguments, the gzgetc macro, the pages that are
 * touched, calls that never return, and struct layouts. */

#include <pthread.h>
#include <setjmp.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>
#include <zlib.h>

#define SHOW(expression) printf("%s = %ld\n", #expression, (long)(expression))

static int forward(gzFile file, const char *format, ...) {
    va_list args;
    int result;
    va_start(args, format);
    result = gzvprintf(file, format, args);
    va_end(args);
    return result;
}

static void files(void) {
    char line[80];
    unsigned long hash = 0;
    int byte, code;
    gzFile file = gzopen("calls.gz", "wb9");

    SHOW(gzprintf(file, "%s %d %.2f\n", "text", -7, 0.5));
    SHOW(forward(file, "%5000d|%c\n", 1, 'x'));
    SHOW(gzprintf(file, "%s", ""));
    SHOW(gzseek(file, 40000, SEEK_CUR));
    SHOW(gzprintf(file, "after %c zeros", 0));
    SHOW(gzclose(file));
    SHOW(gzprintf(NULL, "nowhere"));

    file = gzopen("calls.gz", "rb");
    SHOW(gzprintf(file, "not for writing"));
    printf("%s", gzgets(file, line, sizeof line));
    SHOW(gzungetc('!', file));
    while ((byte = gzgetc(file)) >= 0)
        hash = hash * 31 + byte + gztell(file);
    SHOW(hash);
    SHOW(gzeof(file));
    printf("[%s]\n", gzerror(file, &code));
    SHOW(gzclose(file));
}

static long peak_megabytes(void) {
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    return usage.ru_maxrss >> 10;
}

/* A short file touches little of a large buffer. */
static void large_buffers(void) {
    long before = peak_megabytes();
    gzFile file = gzopen("calls.gz", "w");

    SHOW(gzbuffer(file, 128 << 20)), SHOW(gzputc(file, 'x')), SHOW(gzclose(file));
    file = gzopen("calls.gz", "r");
    SHOW(gzbuffer(file, 128 << 20)), SHOW(gzgetc(file)), SHOW(gzclose(file));
    SHOW(peak_megabytes() - before < 32);
}

#define ARENA_SIZE (1 << 20)

/* Takes from the arena whose next free byte `opaque` points to. */
static void *take(void *opaque, unsigned items, unsigned size) {
    char **next = opaque, *block = *next;
    *next += (items * size + 15) & ~15u;
    return block;
}

static void keep(void *opaque, void *block) {}

static char *arena(void) {
    return mmap(NULL, ARENA_SIZE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
}

/* Threads may share a stream that they only copy, so a copy must write nothing to it. */
static void copying_read_only_streams(void) {
    char *shared = arena(), *next = shared;
    z_stream *sources = take(&next, 2, sizeof(z_stream)), copies[2];

    sources[0] = sources[1] = (z_stream){.zalloc = take, .zfree = keep, .opaque = &next};
    SHOW(deflateInit(&sources[0], 6)), SHOW(deflateSetDictionary(&sources[0], (const Bytef *)"words", 5));
    SHOW(inflateInit2(&sources[1], -15)), SHOW(inflateSetDictionary(&sources[1], (const Bytef *)"words", 5));
    SHOW(mprotect(shared, ARENA_SIZE, PROT_READ));
    next = arena();
    SHOW(deflateCopy(&copies[0], &sources[0])), SHOW(inflateCopy(&copies[1], &sources[1]));
}

static jmp_buf escape;

static unsigned jump_out(void *unused, unsigned char **input) {
    longjmp(escape, 1);
}

static int print(void *unused, unsigned char *output, unsigned len) {
    return printf("%.*s\n", (int)len, output) < 0;
}

/* pigz reports errors from its callbacks in this way. */
static void leaving_a_callback(void) {
    static unsigned char window[1 << 15], stored[] = {1, 2, 0, 0xfd, 0xff, 'o', 'k'};
    static z_stream stream;

    SHOW(inflateBackInit(&stream, 15, window));
    if (setjmp(escape) == 0)
        inflateBack(&stream, jump_out, NULL, print, NULL);
    stream.next_in = stored;
    stream.avail_in = sizeof stored;
    SHOW(inflateBack(&stream, jump_out, NULL, print, NULL));
    SHOW(inflateBackEnd(&stream));
}

static void *read_forever(void *file) {
    while (gzgetc((gzFile)file) >= 0) {}
    return NULL;
}

static void *write_forever(void *file) {
    while (gzputc(file, 'x') >= 0) {}
    return NULL;
}

/* The thread reaches no cancellation point outside the library. */
static void cancelling(gzFile file, void *(*work)(void *)) {
    pthread_t thread;
    void *result;

    pthread_create(&thread, NULL, work, file);
    pthread_cancel(thread);
    pthread_join(thread, &result);
    SHOW(result == PTHREAD_CANCELED), SHOW(gzclose(file));
}

static void cancelling_threads(void) {
    int ends[2];

    SHOW(pipe(ends));
    cancelling(gzdopen(ends[0], "r"), read_forever);
    cancelling(gzopen("/dev/null", "wT"), write_forever);
}

#define PLACE(type, field) SHOW(offsetof(type, field))

static void layouts(void) {
    SHOW(sizeof(z_stream)), SHOW(sizeof(gz_header)), SHOW(sizeof(struct gzFile_s)), SHOW(zlibCompileFlags() & 0xff);
    PLACE(z_stream, avail_in), PLACE(z_stream, total_in), PLACE(z_stream, next_out), PLACE(z_stream, avail_out);
    PLACE(z_stream, total_out), PLACE(z_stream, msg), PLACE(z_stream, zalloc), PLACE(z_stream, zfree);
    PLACE(z_stream, opaque), PLACE(z_stream, data_type), PLACE(z_stream, adler);
    PLACE(gz_header, time), PLACE(gz_header, xflags), PLACE(gz_header, os), PLACE(gz_header, extra);
    PLACE(gz_header, extra_len), PLACE(gz_header, extra_max), PLACE(gz_header, name), PLACE(gz_header, name_max);
    PLACE(gz_header, comment), PLACE(gz_header, comm_max), PLACE(gz_header, hcrc), PLACE(gz_header, done);
}

int main(void) {
    files();
    large_buffers();
    copying_read_only_streams();
    leaving_a_callback();
    cancelling_threads();
    layouts();
    return 0;
}
