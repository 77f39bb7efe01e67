/* Uses all of zlib.h that depends on the width of an offset. It is only compiled. */

#include <zlib.h>

const int sizes[] = {sizeof(z_off_t), sizeof(z_off64_t), offsetof(struct gzFile_s, pos)};

long long plain_names(z_off_t offset) {
    gzFile file = gzopen("name", "r");
    return gzseek(file, offset, SEEK_SET) + gztell(file) + gzoffset(file) + adler32_combine(1, 2, offset) +
           crc32_combine(1, 2, offset) + crc32_combine_gen(offset);
}

#ifdef Z_LARGE64
long long names_with_64(z_off64_t offset) {
    gzFile file = gzopen64("name", "r");
    return gzseek64(file, offset, SEEK_SET) + gztell64(file) + gzoffset64(file) + adler32_combine64(1, 2, offset) +
           crc32_combine64(1, 2, offset) + crc32_combine_gen64(offset);
}
#endif
