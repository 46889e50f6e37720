#ifndef RSF_TESTS_FUZZ_TARGETS_H
#define RSF_TESTS_FUZZ_TARGETS_H

#include <stddef.h>
#include <stdint.h>

/* `parser` is json, g2, geopdes, iges, step, table or npy. */
void fuzz_parser(const char *parser, const uint8_t *data, size_t size);

#endif
