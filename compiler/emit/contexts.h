// The struct that `ctx` points to. Each scope's holds its module's fields and then the contexts of
// its instances. Instances whose fields come out alike share a type.
#ifndef PNC_COMPILER_EMIT_CONTEXTS_H
#define PNC_COMPILER_EMIT_CONTEXTS_H

#include "compiler/emit/symbols.h"

// For one scope. All is NULL where it has no context.
typedef struct {
    const char *type;
    const char *member; // of its parent's struct
    const char *path;   // from the controller, as in `m_->ctx.joint[2]`
} Context;

// Writes the types and returns a Context for each scope. Adds `Module_context` to the symbols.
const Context *put_contexts(Writer *writer, Symbols *symbols);

#endif
