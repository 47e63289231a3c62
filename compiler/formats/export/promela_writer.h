// The parts of a Promela model that write_promela.c puts together. Each appends to the writer's
// text.
#ifndef PNC_COMPILER_FORMATS_EXPORT_PROMELA_WRITER_H
#define PNC_COMPILER_FORMATS_EXPORT_PROMELA_WRITER_H

#include "compiler/formats/export/export.h"

typedef struct {
    const char *name;
    Tokens bound;
    bool proved;
    bool tested; // SPIN leaves a variable that is never read out of its states
} Counter;

typedef struct {
    Export *export;
    const Net *net;
    StrBuf *out;
    Counter *counters;   // for each place but the inputs
    const char **arrays; // for each queue, or NULL where order cannot matter
    bool too_large;
    bool failed; // another error has been reported
} PromelaWriter;

// All of a binding's tests but a condition on inputs.
void promela_enabled(PromelaWriter *writer, const Binding *binding);

// Each statement starts with a `;`. The nth variable is set through `next_n`.
void promela_effects(PromelaWriter *writer, const Binding *binding);

// It may name no input.
void promela_predicate(PromelaWriter *writer, const Predicate *predicate);

// The d_steps of a binding, which `URGENT_n` holds back unless n is 0.
void promela_options(PromelaWriter *writer, uint32_t binding, uint32_t urgent);

// Where some values of the inputs make it hold. If that is too hard, it reports an error at `span`.
const Predicate *promela_for_some_inputs(PromelaWriter *writer, const Predicate *predicate,
                                         Span span);

// Stands for promela_enabled in such a predicate, as no other can speak of the order in a queue.
static inline const Predicate *promela_enabled_atom(const PromelaWriter *writer, uint32_t binding) {
    return predicate_word(&writer->export->arena, net_cell_count(writer->net), binding);
}

#endif
