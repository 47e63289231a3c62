// Variables, inputs and outputs, as the controller stores and names them.
#ifndef PNC_COMPILER_EMIT_SIGNALS_H
#define PNC_COMPILER_EMIT_SIGNALS_H

#include "compiler/ir/model.h"

typedef struct {
    unsigned bits;
    bool is_signed;
} IntegerType;

// The smallest that holds these values. It is signed if they need that, or the caller asks for it.
IntegerType integer_type_for(int64_t low, int64_t high, bool is_signed);
const char *integer_type_name(IntegerType type);

typedef enum { SIGNAL_VARIABLE, SIGNAL_INPUT, SIGNAL_OUTPUT } SignalKind;

typedef struct {
    SignalKind kind;
    const char *name, *comment; // the user's
    uint32_t scope;
    const Place *place;   // NULL for an output
    const Output *output; // NULL for the others
    CText text;           // that reads an input or drives an output
    int64_t low, high;
    // Of its member. Named values are signed, like the constants that they are compared with.
    IntegerType type;
    const char *part;     // of identifiers
    const char *member;   // holds its value or, for an output with C, the value last given to that
    const char *accessor; // the public function, once the symbols are collected
} Signal;

static inline bool signal_is_truth(const Signal *signal) {
    return !signal->place || !signal->place->values;
}

// As C text and the firmware see it.
static inline const char *signal_type_name(const Signal *signal) {
    return signal_is_truth(signal) ? "bool" : integer_type_name(signal->type);
}

// A signal under a name that C text can use.
typedef struct {
    const char *name;
    const Signal *signal;
} NamedSignal;

typedef VEC(NamedSignal) NamedSignalVec;

// The signals that one piece of C text mentions. They are the last arguments of its function.
typedef struct {
    const NamedSignal *items;
    size_t count;
} Sight;

#endif
