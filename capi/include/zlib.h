/* hyflate's libz: the API of zlib 1.3.1, which Jean-loup Gailly and Mark Adler designed, over another engine.
 * It also has the functions that zlib 1.3.2 added.
 *
 * It reads and writes raw DEFLATE (RFC 1951), zlib (RFC 1950) and gzip (RFC 1952). The compressed bytes are not the
 * same as zlib's. docs/libz.md lists that and every other difference.
 *
 * A stream or file may be used by one thread at a time. Different ones share nothing. Any number of threads may
 * copy one stream at once.
 */

#ifndef ZLIB_H
#define ZLIB_H

#include "zconf.h"

#ifdef __cplusplus
extern "C" {
#endif

#define ZLIB_VERSION "1.3.1"
#define ZLIB_VERNUM 0x1310
#define ZLIB_VER_MAJOR 1
#define ZLIB_VER_MINOR 3
#define ZLIB_VER_REVISION 1
#define ZLIB_VER_SUBREVISION 0

/* ---- Numbers ---- */

/* Return codes. The negative ones are errors. */
#define Z_OK 0
#define Z_STREAM_END 1
#define Z_NEED_DICT 2
#define Z_ERRNO (-1)         /* the system refused: see errno */
#define Z_STREAM_ERROR (-2)  /* a bad argument, or a stream that is null, moved or in the wrong state */
#define Z_DATA_ERROR (-3)    /* the input is damaged: see msg */
#define Z_MEM_ERROR (-4)     /* an allocation failed */
#define Z_BUF_ERROR (-5)     /* nothing could be done yet: supply input or room, and call again */
#define Z_VERSION_ERROR (-6) /* this header does not fit the library */

/* Flush values. */
#define Z_NO_FLUSH 0
#define Z_PARTIAL_FLUSH 1
#define Z_SYNC_FLUSH 2
#define Z_FULL_FLUSH 3
#define Z_FINISH 4
#define Z_BLOCK 5
#define Z_TREES 6

/* Levels run from 0 to 9. */
#define Z_NO_COMPRESSION 0
#define Z_BEST_SPEED 1
#define Z_BEST_COMPRESSION 9
#define Z_DEFAULT_COMPRESSION (-1) /* level 6 */

/* Strategies. */
#define Z_DEFAULT_STRATEGY 0
#define Z_FILTERED 1     /* no short matches */
#define Z_HUFFMAN_ONLY 2 /* no matches */
#define Z_RLE 3          /* only runs of one byte */
#define Z_FIXED 4        /* no dynamic codes */

/* What deflate leaves in data_type. */
#define Z_BINARY 0
#define Z_TEXT 1
#define Z_ASCII Z_TEXT
#define Z_UNKNOWN 2

#define Z_DEFLATED 8 /* the only method */
#define Z_NULL 0

/* ---- Streams ---- */

/* An allocator returns items * size bytes, of any alignment, or Z_NULL. */
typedef voidpf (*alloc_func)(voidpf opaque, uInt items, uInt size);
typedef void (*free_func)(voidpf opaque, voidpf address);

struct internal_state;

/* Set zalloc, zfree and opaque before an Init call, to Z_NULL for malloc and free. All of the stream's memory then
 * comes from them. The structure must stay at its address until the End call. Input and output must not overlap. */
typedef struct z_stream_s {
    z_const Bytef *next_in; /* the input that has not been taken, */
    uInt avail_in;          /* and its length */
    uLong total_in;         /* each call adds what it took */

    Bytef *next_out; /* the room for output, */
    uInt avail_out;  /* and its length; room that a call does not use stays as it was */
    uLong total_out; /* each call adds what it wrote */

    z_const char *msg; /* the last error in words, or Z_NULL */
    struct internal_state *state;

    alloc_func zalloc;
    free_func zfree;
    voidpf opaque; /* passed to both */

    int data_type; /* see Z_BINARY and inflate */
    uLong adler;   /* the Adler-32 (zlib) or CRC-32 (gzip) of the plain data so far */
    uLong reserved;
} z_stream;

typedef z_stream *z_streamp;

/* A gzip header. An absent field is Z_NULL. The three maxima and `done` matter only for reading. */
typedef struct gz_header_s {
    int text;   /* whether the data is probably text */
    uLong time; /* seconds since 1970, or 0 */
    int xflags; /* ignored for writing */
    int os;
    Bytef *extra;
    uInt extra_len; /* the field's whole length, even if less was copied */
    uInt extra_max;
    Bytef *name; /* ends with a zero, unless it was cut at name_max */
    uInt name_max;
    Bytef *comment; /* likewise */
    uInt comm_max;
    int hcrc; /* whether the header has a checksum of its own */
    int done; /* 1 once the fields are filled in, or -1 if the stream is not gzip */
} gz_header;

typedef gz_header *gz_headerp;

/* ---- The library ---- */

/* "1.3.1". */
const char *zlibVersion(void);
#define zlib_version zlibVersion()

/* Two bits each for the sizes of uInt, uLong, a pointer and z_off_t, lowest first: 1 is 32 bits and 2 is 64. */
uLong zlibCompileFlags(void);

/* A return code in words. */
const char *zError(int code);

/* ---- Compressing ---- */

/* Starts a stream. windowBits chooses the format and a window of 2^n bytes: n from 8 (taken as 9) to 15 for zlib,
 * -n from -9 to -15 for raw, and n + 16 from 25 to 31 for gzip. memLevel, from 1 to 9, sizes the tables.
 * A stream made with -9 can be read with -8. deflateInit means zlib, 15, memLevel 8 and the default strategy. */
#define deflateInit(strm, level) deflateInit_((strm), (level), ZLIB_VERSION, (int)sizeof(z_stream))
#define deflateInit2(strm, level, method, windowBits, memLevel, strategy) \
    deflateInit2_((strm), (level), (method), (windowBits), (memLevel), (strategy), ZLIB_VERSION, (int)sizeof(z_stream))
int deflateInit_(z_streamp strm, int level, const char *version, int stream_size);
int deflateInit2_(z_streamp strm, int level, int method, int windowBits, int memLevel, int strategy,
                  const char *version, int stream_size);

/* Takes input and writes output until one runs out, and then carries out `flush`:
 *
 *   Z_NO_FLUSH       nothing; input may be held back
 *   Z_BLOCK          ends the block; up to 7 bits may be held back
 *   Z_PARTIAL_FLUSH  makes all input decodable
 *   Z_SYNC_FLUSH     the same, and the output ends with 00 00 ff ff
 *   Z_FULL_FLUSH     the same, and decoding can start afresh from here
 *   Z_FINISH         ends the stream; repeat it, with no new input, until Z_STREAM_END
 *
 * If avail_out comes back as 0, call again with more room and the same flush. Otherwise the flush is complete.
 * A call without input, and with a flush no stronger than the last call's, gives Z_BUF_ERROR. */
int deflate(z_streamp strm, int flush);

/* Frees the stream. Z_DATA_ERROR says that it was begun and not finished. */
int deflateEnd(z_streamp strm);

/* Starts a new stream with the same settings and memory, and without dictionary or tuning.
 * After deflateResetKeep, a raw stream has its former window as a dictionary. */
int deflateReset(z_streamp strm);
int deflateResetKeep(z_streamp strm);

/* Makes dest an independent copy of source, with the same allocator. */
int deflateCopy(z_streamp dest, z_streamp source);

/* Changes the level and strategy. If the stream has begun, and the strategy changes or the level moves between 0,
 * 1 to 3 and 4 to 9, this first acts as deflate(strm, Z_BLOCK). If that lacks room, the result is Z_BUF_ERROR and
 * the settings are unchanged: make room and call again. */
int deflateParams(z_streamp strm, int level, int strategy);

/* Limits the search until the next reset or change of level: to max_chain candidates, and to none once a match has
 * nice_length bytes. good_length and max_lazy have no effect. */
int deflateTune(z_streamp strm, int good_length, int max_lazy, int nice_length, int max_chain);

/* The most that sourceLen bytes compress to if there are no flushes before Z_FINISH. Set any dictionary or gzip
 * header first. For a null or zeroed stream, the answer holds for all settings. */
uLong deflateBound(z_streamp strm, uLong sourceLen);
z_size_t deflateBound_z(z_streamp strm, z_size_t sourceLen);

/* The whole bytes, and the 0 to 7 bits after them, that are decided and not yet written. Either may be Z_NULL. */
int deflatePending(z_streamp strm, unsigned *pending, int *bits);

/* How many bits of the byte that was last padded hold data: 1 to 8, or 0 if none has been. After Z_STREAM_END, that is
 * the last byte before the trailer. */
int deflateUsed(z_streamp strm, int *bits);

/* Inserts the low `bits` (up to 16) of `value` into a raw stream: at its start, after a complete flush, or after its
 * end, where one more deflate with Z_FINISH writes their whole bytes. */
int deflatePrime(z_streamp strm, int bits, int value);

/* Names the header of a gzip stream, or Z_NULL for the default one. It is read by the first deflate, and again by the
 * first after each reset, and must live until then. */
int deflateSetHeader(z_streamp strm, gz_headerp head);

/* Gives bytes for matches to copy from. A zlib stream takes them before the first deflate, and leaves their Adler-32
 * in `adler`. A raw stream also takes them after a complete flush. gzip has no dictionaries. */
int deflateSetDictionary(z_streamp strm, const Bytef *dictionary, uInt dictLength);

/* Copies out the window, at most 32768 bytes, and its length. Either may be Z_NULL. */
int deflateGetDictionary(z_streamp strm, Bytef *dictionary, uInt *dictLength);

/* ---- Decompressing ---- */

/* Starts a stream. windowBits is n from 8 to 15 for zlib, -n for raw, n + 16 for gzip, and n + 32 for zlib or gzip.
 * A zlib header that asks for a window above 2^n bytes is refused. An n of 0 takes what the header asks for.
 * inflateInit means 15. */
#define inflateInit(strm) inflateInit_((strm), ZLIB_VERSION, (int)sizeof(z_stream))
#define inflateInit2(strm, windowBits) inflateInit2_((strm), (windowBits), ZLIB_VERSION, (int)sizeof(z_stream))
int inflateInit_(z_streamp strm, const char *version, int stream_size);
int inflateInit2_(z_streamp strm, int windowBits, const char *version, int stream_size);

/* Decodes as much as input and room allow. Z_STREAM_END says that a stream or one gzip member is complete and
 * verified, and next_in is then just past it. After Z_NEED_DICT, `adler` names the dictionary to set.
 *
 *   Z_FINISH  gives Z_BUF_ERROR in place of Z_OK, and keeps no window if the stream ends in this call
 *   Z_BLOCK   also returns after the zlib or gzip header, and after each block
 *   Z_TREES   also returns after each block's header
 *
 * data_type is set to the number of bits taken and not yet used, plus 64 from the last block's header on, plus 128
 * if the call ended just after a block or the header, plus 256 at a stop after a block's header. */
int inflate(z_streamp strm, int flush);

/* Frees the stream. */
int inflateEnd(z_streamp strm);

/* Starts a new stream with the same memory. inflateReset2 takes new windowBits. inflateResetKeep keeps the window. */
int inflateReset(z_streamp strm);
int inflateReset2(z_streamp strm, int windowBits);
int inflateResetKeep(z_streamp strm);

/* Makes dest an independent copy of source, with the same allocator. */
int inflateCopy(z_streamp dest, z_streamp source);

/* Gives the dictionary: after Z_NEED_DICT, where the wrong one is Z_DATA_ERROR, or to a raw stream at any time. */
int inflateSetDictionary(z_streamp strm, const Bytef *dictionary, uInt dictLength);

/* Copies out the window, at most 32768 bytes, and its length. Either may be Z_NULL. The call that ends a zlib or gzip
 * stream adds nothing to the window. */
int inflateGetDictionary(z_streamp strm, Bytef *dictionary, uInt *dictLength);

/* Names the place for the gzip header, after Init or Reset. It must live until its `done` is set. Its buffers
 * fill as the input arrives, and the other fields are set with `done`. */
int inflateGetHeader(z_streamp strm, gz_headerp head);

/* Skips input up to the next 00 00 ff ff, which may be a full flush, and returns Z_OK there. Z_DATA_ERROR asks for
 * more input. The trailer is not verified afterwards. */
int inflateSync(z_streamp strm);

/* 1 if the input so far ends just before the length of a stored block, as in a sync flush without its last four
 * bytes, and otherwise 0. */
int inflateSyncPoint(z_streamp strm);

/* Puts the low `bits` (up to 16) of `value` before the next input. A negative count drops the bits that are held. */
int inflatePrime(z_streamp strm, int bits, int value);

/* Two numbers, as (high << 16) + low. Within a symbol, high is how many of its bits have been used, and low how many
 * of its bytes have been written. Elsewhere high is -1, and low is what is left of a stored block, if in one. */
long inflateMark(z_streamp strm);

/* With a `check` of 0, checksums are neither computed nor compared. */
int inflateValidate(z_streamp strm, int check);

/* The number of codewords in the two codes of the latest dynamic block. */
unsigned long inflateCodesUsed(z_streamp strm);

/* Always Z_DATA_ERROR: matches that start before the data cannot be allowed. */
int inflateUndermine(z_streamp strm, int subvert);

/* An in_func points *input at more input and returns its length, or 0 if there is none.
 * An out_func takes `len` bytes of output and returns 0 to go on. */
typedef unsigned (*in_func)(void *in_desc, z_const unsigned char **input);
typedef int (*out_func)(void *out_desc, unsigned char *output, unsigned len);

/* Prepares to decode raw streams between callbacks. `window` has 2^windowBits bytes, and holds the output. */
#define inflateBackInit(strm, windowBits, window) \
    inflateBackInit_((strm), (windowBits), (window), ZLIB_VERSION, (int)sizeof(z_stream))
int inflateBackInit_(z_streamp strm, int windowBits, unsigned char *window, const char *version, int stream_size);

/* Decodes one stream, starting with next_in unless that is Z_NULL, and leaves unused input there. Success is
 * Z_STREAM_END. Z_BUF_ERROR says that a callback gave up: `in` if next_in is Z_NULL, and otherwise `out`. */
int inflateBack(z_streamp strm, in_func in, void *in_desc, out_func out, void *out_desc);
int inflateBackEnd(z_streamp strm);

/* ---- A whole zlib stream in one call ---- */

/* *destLen gives the room, and takes the length written. Z_BUF_ERROR says that the room was too small, which
 * compressBound(sourceLen) never is. */
int compress(Bytef *dest, uLongf *destLen, const Bytef *source, uLong sourceLen);
int compress2(Bytef *dest, uLongf *destLen, const Bytef *source, uLong sourceLen, int level);
uLong compressBound(uLong sourceLen);

/* The reverse. A stream that is damaged is Z_DATA_ERROR, and so is one that is cut short while there is room left.
 * *sourceLen takes the stream's length. */
int uncompress(Bytef *dest, uLongf *destLen, const Bytef *source, uLong sourceLen);
int uncompress2(Bytef *dest, uLongf *destLen, const Bytef *source, uLong *sourceLen);

/* The same five, with lengths of the type size_t. */
int compress_z(Bytef *dest, z_size_t *destLen, const Bytef *source, z_size_t sourceLen);
int compress2_z(Bytef *dest, z_size_t *destLen, const Bytef *source, z_size_t sourceLen, int level);
z_size_t compressBound_z(z_size_t sourceLen);
int uncompress_z(Bytef *dest, z_size_t *destLen, const Bytef *source, z_size_t sourceLen);
int uncompress2_z(Bytef *dest, z_size_t *destLen, const Bytef *source, z_size_t *sourceLen);

/* ---- Checksums ---- */

/* Continues a checksum, of which only the low 32 bits count. A Z_NULL buffer gives the initial value. */
uLong adler32(uLong adler, const Bytef *buf, uInt len);
uLong adler32_z(uLong adler, const Bytef *buf, z_size_t len);
uLong crc32(uLong crc, const Bytef *buf, uInt len);
uLong crc32_z(uLong crc, const Bytef *buf, z_size_t len);

/* The 256 entries for taking a CRC-32 a byte at a time. */
const z_crc_t *get_crc_table(void);

/* ---- gzip files ---- */

/* The part of an open file that the gzgetc macro uses. */
struct gzFile_s {
    unsigned have;
    unsigned char *next;
#ifdef __GLIBC__
    __off64_t pos; /* 64 bits, as in the library, even where z_off64_t is shorter */
#else
    z_off64_t pos;
#endif
};

typedef struct gzFile_s *gzFile;

/* With _FILE_OFFSET_BITS=64, the functions that take offsets stand for their 64-bit twins. */
#ifdef Z_WANT64
#define gzopen gzopen64
#define gzseek gzseek64
#define gztell gztell64
#define gzoffset gzoffset64
#define adler32_combine adler32_combine64
#define crc32_combine crc32_combine64
#define crc32_combine_gen crc32_combine_gen64
#endif

/* Opens a file, or returns NULL. The mode holds r, w or a, and may add a level from 0 to 9, a strategy (f filtered,
 * h Huffman only, R runs, F fixed), T to write plain bytes, x to refuse an existing file, and e for close-on-exec.
 * Reading joins all members, ignores what follows the last, and passes a file that is not gzip through.
 * gzdopen takes over a descriptor, which gzclose will close. */
gzFile gzopen(const char *path, const char *mode);
gzFile gzdopen(int fd, const char *mode);

/* Sizes the buffers, before the first read or write. The default is 8192. Returns 0 or -1. */
int gzbuffer(gzFile file, unsigned size);

/* Reads `len` bytes, or fewer at the end, and returns how many or -1. If the file ends within a member, the data so
 * far is returned and gzerror gives Z_BUF_ERROR. gzfread counts in items, as fread does. */
int gzread(gzFile file, voidp buf, unsigned len);
z_size_t gzfread(voidp buf, z_size_t size, z_size_t nitems, gzFile file);

/* As fgets, fgetc and ungetc. At least a buffer's worth can be pushed back before the first read, and one byte after
 * any read. gzungetc(-1, file) pushes nothing, but carries out a seek that waits for the next read. */
char *gzgets(gzFile file, char *buf, int len);
int gzgetc(gzFile file);
int gzgetc_(gzFile file);
#define gzgetc(file) ((file)->have ? ((file)->have--, (file)->pos++, *(file)->next++) : (gzgetc)(file))
int gzungetc(int c, gzFile file);

/* Writes `len` bytes and returns that, or 0 after an error. gzfwrite counts in items, as fwrite does. */
int gzwrite(gzFile file, voidpc buf, unsigned len);
z_size_t gzfwrite(voidpc buf, z_size_t size, z_size_t nitems, gzFile file);

/* gzputc returns the byte, and the others the length written. A negative result is an error. */
int gzputc(gzFile file, int c);
int gzputs(gzFile file, const char *s);
int gzprintf(gzFile file, const char *format, ...);
int gzvprintf(gzFile file, const char *format, va_list va);

/* Flushes as deflate does, up to Z_FINISH. After that one, further data starts a new member. */
int gzflush(gzFile file, int flush);

/* Changes the level and strategy for the data that follows. */
int gzsetparams(gzFile file, int level, int strategy);

/* Positions in the plain data, or -1. gzseek takes SEEK_SET and SEEK_CUR. A reader that seeks backwards decodes again
 * from the start. A writer can only seek forwards, which writes zeros. */
z_off_t gzseek(gzFile file, z_off_t offset, int whence);
z_off_t gztell(gzFile file);
int gzrewind(gzFile file);

/* How far the file itself has been decoded or written. */
z_off_t gzoffset(gzFile file);

/* 1 once a read has asked for more than there was. */
int gzeof(gzFile file);

/* 1 if the data passes through as it is. */
int gzdirect(gzFile file);

/* The last error in words, valid until the next call on the file, and its code in *errnum. */
const char *gzerror(gzFile file, int *errnum);

/* Forgets the error and the end of the file, so that a file that grows can be read on. */
void gzclearerr(gzFile file);

/* Completes, closes and frees the file. Z_BUF_ERROR says that reading ended within a member.
 * The other two take only a file that is open for reading, or for writing. */
int gzclose(gzFile file);
int gzclose_r(gzFile file);
int gzclose_w(gzFile file);

/* ---- Joining checksums ---- */

/* The checksum of two pieces end to end, from the checksum of each and the length of the second. For many pieces of
 * one length, crc32_combine_gen makes an `op` that crc32_combine_op applies faster. */
uLong adler32_combine(uLong adler1, uLong adler2, z_off_t len2);
uLong crc32_combine(uLong crc1, uLong crc2, z_off_t len2);
uLong crc32_combine_gen(z_off_t len2);
uLong crc32_combine_op(uLong crc1, uLong crc2, uLong op);

/* ---- 64-bit offsets, for _LARGEFILE64_SOURCE ---- */

#if defined(Z_LARGE64) && !defined(Z_WANT64)
gzFile gzopen64(const char *path, const char *mode);
z_off64_t gzseek64(gzFile file, z_off64_t offset, int whence);
z_off64_t gztell64(gzFile file);
z_off64_t gzoffset64(gzFile file);
uLong adler32_combine64(uLong adler1, uLong adler2, z_off64_t len2);
uLong crc32_combine64(uLong crc1, uLong crc2, z_off64_t len2);
uLong crc32_combine_gen64(z_off64_t len2);
#endif

#ifdef __cplusplus
}
#endif

#endif
