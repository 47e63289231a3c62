// The characters that word processors and web pages put into source text.
#ifndef PNC_GRAMMAR_CHARACTERS_H
#define PNC_GRAMMAR_CHARACTERS_H

#include "grammar/diagnostics.h"

// Each takes NUL-terminated UTF-8, and looks at its first character.

// Its length if it is a non-breaking, zero-width or other space beyond ASCII, or else 0.
uint32_t character_blank_length(const char *text);

// Whether it is a typographic form of something in ASCII.
bool character_is_typographic(const char *text);

// Reports the character at the start of the span by name, with what to write in its place.
void character_report(Diagnostics *diagnostics, Span span);

// Reports a literal or quoted name that its line does not close, perhaps as a typographic quote
// tries to.
void character_report_unclosed(Diagnostics *diagnostics, Span literal);

// Appends text with a plain space for each blank beyond ASCII.
void add_with_plain_blanks(StrBuf *out, const char *text, size_t length);

#endif
