// Messages in the form `file:line:col: error: ...`, with the source line and a caret.
#ifndef PNC_GRAMMAR_DIAGNOSTICS_H
#define PNC_GRAMMAR_DIAGNOSTICS_H

#include "grammar/source.h"
#include "support/vec.h"

enum { DIAGNOSTICS_MOST_SHOWN = 50 }; // errors, and as many warnings

// For programs that read warnings.
typedef struct {
    const char *name; // NULL for one that has none of its own
    Span span;
    const char *message;
} ListedWarning;

// Collects text for the caller to print. A zeroed one is empty. Long lines and names are cut, and
// errors past a limit are counted but not shown.
typedef struct {
    StrBuf text;
    uint32_t error_count, warning_count;
    bool muted; // the last error or warning was not shown, so neither are its notes
    bool lists_warnings;
    VEC(ListedWarning) warnings; // if so, all of them, shown or not
    Arena messages;
} Diagnostics;

// A span with no source gives `pnc: error: ...`. Always false, for the caller to return.
__attribute__((format(printf, 3, 4))) bool diagnose_error(Diagnostics *diagnostics, Span span,
                                                          const char *format, ...);
__attribute__((format(printf, 3, 0))) void diagnose_verror(Diagnostics *diagnostics, Span span,
                                                           const char *format, va_list arguments);
__attribute__((format(printf, 3, 4))) void diagnose_warning(Diagnostics *diagnostics, Span span,
                                                            const char *format, ...);
__attribute__((format(printf, 3, 4))) void diagnose_note(Diagnostics *diagnostics, Span span,
                                                         const char *format, ...);

// Its line ends with the name, by which a user can silence it.
void diagnose_named_warning(Diagnostics *diagnostics, Span span, const char *name,
                            const char *message);

// An indented line under the last message, as in `  help: ...`.
__attribute__((format(printf, 3, 4))) void
diagnose_detail(Diagnostics *diagnostics, const char *label, const char *format, ...);

void diagnostics_free(Diagnostics *diagnostics);

// Finds the name to offer in "did you mean". Start from (Suggestion){.wanted = name}.
typedef struct {
    const char *wanted;
    const char *best; // NULL while nothing is close
    uint32_t distance;
} Suggestion;

void suggestion_consider(Suggestion *suggestion, const char *candidate);

// Adds `help: did you mean ...?` under the last message, if anything was close.
void diagnose_suggestion(Diagnostics *diagnostics, const Suggestion *suggestion);

#endif
