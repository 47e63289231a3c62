// Warnings: what a net that passes will do, and its author is unlikely to expect. The searches
// behind them have fixed budgets of work, so they depend on the net alone.
#ifndef PNC_COMPILER_WARNINGS_WARNINGS_H
#define PNC_COMPILER_WARNINGS_WARNINGS_H

#include "compiler/gate/gate.h"

typedef enum {
    WARNING_MISSED_KICK,
    WARNING_NOT_A_DEBOUNCE,
    WARNING_STALLED_TIMEOUT,
    WARNING_STALE_POST,
    WARNING_LOST_ORDER,
    WARNING_NEVER_IDLE,
    WARNING_FALSE_GUARD,
    WARNING_UNUSED,
    WARNING_UNUSED_WAIVER,
    WARNING_FAST_RATE,
    WARNING_UNTIMED,
    WARNING_READER, // all that come while a file is read
} WarningKind;

enum { WARNING_KIND_COUNT = WARNING_READER + 1 };

extern const char *const WARNING_NAMES[WARNING_KIND_COUNT];

typedef struct {
    const StringVec *allowed; // the names that the command line silences
    bool of_waivers;          // the gate has decided the waived checks too
    bool is_module_alone;     // so the top level has events that are meant for other parts
} WarningOptions;

// These two report each name that no warning has, and then return false.
bool warnings_check_names(const StringVec *allowed, Diagnostics *diagnostics);
bool warnings_check_silences(const Model *model, Diagnostics *diagnostics);

// Whether the command line or any scope silences a whole kind.
bool warning_is_allowed(WarningKind kind, const Model *model, const StringVec *allowed);

// Only the warnings of waivers come for a net that does not pass.
void warnings_find(const Gate *gate, const Model *model, const WarningOptions *options,
                   Diagnostics *diagnostics);

#endif
