/* Compresses and decompresses its input in every way, on a thread with 16 KiB of stack, as programs with many
 * threads or coroutines do. First it does so on a large stack, and prints how much of that was used. */

#include <assert.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <zlib.h>

#define SMALL_STACK_SIZE (16 << 10)
#define PAINT 0xa5
#define MESSAGE_LEN 300

static unsigned char data[1 << 18], packed[1 << 19], unpacked[sizeof data], window[1 << 15];
static unsigned char large_stack[1 << 20] __attribute__((aligned(1 << 16)));
static unsigned len;
static z_stream stream, copy;

static void whole_buffers(int level) {
    uLong packed_len = sizeof packed, unpacked_len = sizeof unpacked;

    assert(compress2(packed, &packed_len, data, len, level) == Z_OK);
    assert(uncompress(unpacked, &unpacked_len, packed, packed_len) == Z_OK);
    assert(unpacked_len == len && memcmp(unpacked, data, len) == 0);
}

static unsigned no_input(void *unused, unsigned char **input) {
    return 0;
}

static int drop_output(void *unused, unsigned char *output, unsigned output_len) {
    return 0;
}

static void streams(int level, int strategy, int memory_level) {
    unsigned packed_len;
    int code;

    assert(deflateInit2(&stream, level, Z_DEFLATED, -15, memory_level, strategy) == Z_OK);
    assert(deflateSetDictionary(&stream, data, MESSAGE_LEN) == Z_OK && deflateResetKeep(&stream) == Z_OK);
    assert(deflateReset(&stream) == Z_OK);
    stream.next_in = data, stream.avail_in = MESSAGE_LEN, stream.next_out = packed, stream.avail_out = sizeof packed;
    assert(deflate(&stream, Z_SYNC_FLUSH) == Z_OK && deflateCopy(&copy, &stream) == Z_OK);
    copy.avail_in = len - 2 * MESSAGE_LEN;
    assert(deflate(&copy, Z_NO_FLUSH) == Z_OK && deflateParams(&copy, 9 - level, Z_DEFAULT_STRATEGY) == Z_OK);
    copy.avail_in = MESSAGE_LEN;
    assert(deflate(&copy, Z_FINISH) == Z_STREAM_END);
    packed_len = copy.total_out;
    deflateEnd(&stream), deflateEnd(&copy);

    assert(inflateInit2(&stream, -15) == Z_OK && inflateCopy(&copy, &stream) == Z_OK);
    copy.next_in = packed, copy.avail_in = packed_len, copy.next_out = unpacked;
    do {
        copy.avail_out = len - copy.total_out < 5000 ? len - copy.total_out : 5000;
    } while ((code = inflate(&copy, Z_NO_FLUSH)) == Z_OK);
    assert(code == Z_STREAM_END && copy.total_out == len && memcmp(unpacked, data, len) == 0);
    inflateEnd(&stream), inflateEnd(&copy);

    assert(inflateBackInit(&stream, 15, window) == Z_OK);
    stream.next_in = packed, stream.avail_in = packed_len;
    assert(inflateBack(&stream, no_input, NULL, drop_output, NULL) == Z_STREAM_END);
    inflateBackEnd(&stream);
}

static void files(int level) {
    char mode[] = {'w', '0' + level, 0};
    gzFile file = gzopen("stack.gz", mode);

    assert(gzputc(file, 'a') == 'a' && gzwrite(file, data, len) == (int)len && gzclose(file) == Z_OK);
    file = gzopen("stack.gz", mode);
    assert(gzprintf(file, "%d", level) == 1 && gzwrite(file, data, len) == (int)len && gzclose(file) == Z_OK);
    file = gzopen("stack.gz", "r");
    assert(gzgetc(file) == '0' + level && gzread(file, unpacked, len) == (int)len && gzclose(file) == Z_OK);
    assert(memcmp(unpacked, data, len) == 0);
}

static void *work(void *unused) {
    int level, strategy;

    for (level = 0; level <= 9; level++) {
        whole_buffers(level);
        files(level);
        for (strategy = Z_DEFAULT_STRATEGY; strategy <= Z_FIXED; strategy++)
            streams(level, strategy, 9 - 2 * ((level + strategy) % 5));
    }
    return NULL;
}

static void run_thread(const pthread_attr_t *attributes) {
    pthread_t thread;

    assert(pthread_create(&thread, attributes, work, NULL) == 0 && pthread_join(thread, NULL) == 0);
}

int main(void) {
    pthread_attr_t small, large;
    size_t unused_len = 0, used_len;

    len = fread(data, 1, sizeof data, stdin);
    memset(large_stack, PAINT, sizeof large_stack);
    assert(pthread_attr_init(&large) == 0 && pthread_attr_setstack(&large, large_stack, sizeof large_stack) == 0);
    run_thread(&large);
    while (large_stack[unused_len] == PAINT)
        unused_len++;
    used_len = sizeof large_stack - unused_len;
    printf("%zu bytes of stack, with the thread's own\n", used_len);
    fflush(stdout);
    assert(used_len <= SMALL_STACK_SIZE);

    /* Some systems, such as 64-bit Arm, allow no thread so small. There the measurement stands alone. */
    if (pthread_attr_init(&small) == 0 && pthread_attr_setstacksize(&small, SMALL_STACK_SIZE) == 0)
        run_thread(&small);
    return 0;
}
