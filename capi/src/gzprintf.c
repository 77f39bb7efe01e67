/* The two functions that take C's variable arguments. They format into memory and call gzwrite. */

#include <stdio.h>
#include <stdlib.h>

#include "zlib.h"

/* Most lines fit, and need no allocation. */
#define SHORT_TEXT_SIZE 1024

static int error_of(gzFile file) {
    int code = Z_STREAM_ERROR;
    gzerror(file, &code);
    return code;
}

static int write_text(gzFile file, const char *text, int len) {
    if (gzwrite(file, text, (unsigned)len) == len)
        return len;
    /* A file that is open for reading refuses the text without recording an error. */
    return error_of(file) == Z_OK ? Z_STREAM_ERROR : error_of(file);
}

int gzvprintf(gzFile file, const char *format, va_list args) {
    char short_text[SHORT_TEXT_SIZE];
    char *text = short_text;
    va_list first_pass;
    int len, result;

    if (format == NULL || error_of(file) != Z_OK)
        return Z_STREAM_ERROR;
    va_copy(first_pass, args);
    len = vsnprintf(text, SHORT_TEXT_SIZE, format, first_pass);
    va_end(first_pass);
    if (len < 0)
        return 0;
    if (len >= SHORT_TEXT_SIZE) {
        text = malloc((size_t)len + 1);
        if (text == NULL)
            return Z_MEM_ERROR;
        vsnprintf(text, (size_t)len + 1, format, args);
    }
    result = write_text(file, text, len);
    if (text != short_text)
        free(text);
    return result;
}

int gzprintf(gzFile file, const char *format, ...) {
    va_list args;
    int result;

    va_start(args, format);
    result = gzvprintf(file, format, args);
    va_end(args);
    return result;
}
