/* Gives each file, and every shorter start of it, to every parser. A crash or a leak fails. */
#include "faults.h"
#include "targets.h"

#include <stdio.h>

int main(int count, char **words) {
    static const char *const parsers[] = {"json", "g2", "geopdes", "iges", "step", "table", NULL};
    static uint8_t data[1 << 16];
    for (int i = 1; i < count; i++) {
        FILE *file = fopen(words[i], "rb");
        if (!file)
            return 1;
        const size_t size = fread(data, 1, sizeof data, file);
        fclose(file);
        for (size_t length = 0; length <= size; length++)
            for (const char *const *parser = parsers; *parser; parser++)
                fuzz_parser(*parser, data, length);
    }
    printf("%d files replayed; %ld blocks leaked\n", count - 1, (long)allocation_faults.live);
    return count < 2 || allocation_faults.live != 0;
}
