// CMocka, with the headers that it needs before it.
#ifndef PNC_TESTS_HELPERS_UNIT_H
#define PNC_TESTS_HELPERS_UNIT_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#endif
