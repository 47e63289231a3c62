// Finds the identifiers in C text, outside comments and literals, and says how each is used.
#ifndef PNC_COMPILER_EMIT_C_NAMES_H
#define PNC_COMPILER_EMIT_C_NAMES_H

#include <stdbool.h>
#include <stddef.h>

typedef enum {
    USE_PLAIN = 1,
    USE_MEMBER = 2,    // after `.` or `->`, or declared in a struct; and then nothing else
    USE_DEFINE = 4,    // in a #define line
    USE_CONDITION = 8, // in an #if or #elif line
    USE_SIZE = 16,     // between square brackets, after the colon of a bit-field, or after `=`
} Use;

// Start from (CNames){.next = text}.
typedef struct {
    const char *name; // not terminated
    size_t length;
    unsigned uses; // a union of Use values

    const char *next;
    unsigned directive, brackets, parentheses;
    unsigned records; // open braces, from that of a struct or union on
    bool after_hash, after_dot, after_colon, after_record_word, in_attribute;
} CNames;

// Moves to the next identifier. False at the end of the text.
bool c_names_next(CNames *names);

bool c_name_is(const CNames *names, const char *word);

#endif
