/* Makes the library panic, with a read that claims more bytes than it had room for, and prints what gzread says. */

#include <stdio.h>
#include <zlib.h>

ssize_t read(int descriptor, void *target, size_t room) {
    return room + 1;
}

int main(void) {
    char byte;
    gzFile file = gzdopen(0, "r");
    int result = gzread(file, &byte, 1);

    printf("%d %s", result, gzerror(file, NULL));
    return gzclose(file);
}
