// The gate's results in the words that every command uses for them.
#include "compiler/gate/gate.h"

size_t gate_check_count(const Model *model) {
    return CHECK_COUNT + model->claims.count;
}

const Check *gate_check_at(const Gate *gate, size_t index) {
    return index < CHECK_COUNT ? &gate->checks[index] : &gate->claims[index - CHECK_COUNT];
}

void gate_name_check(StrBuf *out, const Gate *gate, const Model *model, size_t index) {
    const uint32_t scope = index < CHECK_COUNT ? 0 : model->claims.items[index - CHECK_COUNT].scope;
    if (scope) {
        strbuf_printf(out, "%s: ", model->scopes.items[scope].name);
    }
    strbuf_add(out, gate_check_at(gate, index)->name);
}

const char *gate_verdict_word(const Gate *gate) {
    return gate->verdict == TRUTH_YES ? "pass" : gate->verdict == TRUTH_NO ? "fail" : "unknown";
}

const char *check_outcome(const Check *check) {
    if (check->waived && check->holds != TRUTH_YES) {
        return "waived";
    }
    return check->passes == TRUTH_YES ? "holds" : check->passes == TRUTH_NO ? "FAILS" : "undecided";
}
