// What a fuzzing target defines. It aborts when it finds a fault, and otherwise returns 0.
#ifndef PNC_TESTS_FUZZ_FUZZ_H
#define PNC_TESTS_FUZZ_FUZZ_H

#include <stddef.h>
#include <stdint.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#endif
