/* Has libpng write each PNG file that is named again, with its default settings, and prints TASK;SECONDS;LENGTH. */

#include <assert.h>
#include <png.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + time.tv_nsec * 1e-9;
}

/* The pixels of an image whose reading has begun. */
static void *pixels_of(png_image *image) {
    void *pixels = malloc(PNG_IMAGE_SIZE(*image));
    assert(pixels && png_image_finish_read(image, NULL, pixels, 0, NULL));
    return pixels;
}

static void write_again(const char *name) {
    png_image image = {.version = PNG_IMAGE_VERSION}, again = image;
    assert(png_image_begin_read_from_file(&image, name));
    png_alloc_size_t len = PNG_IMAGE_PNG_SIZE_MAX(image);
    void *pixels = pixels_of(&image), *file = malloc(len);

    double start = now();
    assert(file && png_image_write_to_memory(&image, file, &len, 0, pixels, 0, NULL));
    printf("libpng writes a %s;%f;%zu\n", name, now() - start, (size_t)len);

    assert(png_image_begin_read_from_memory(&again, file, len));
    assert(memcmp(pixels_of(&again), pixels, PNG_IMAGE_SIZE(image)) == 0);
}

int main(int count, char **arguments) {
    for (int index = 1; index < count; index++)
        write_again(arguments[index]);
    return 0;
}
