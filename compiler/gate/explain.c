#include "compiler/gate/duty.h"

void gate_explain(const Gate *gate, const Model *model, Diagnostics *diagnostics) {
    for (size_t i = 0; i < CHECK_COUNT + model->claims.count; i++) {
        const Check *check = i < CHECK_COUNT ? &gate->checks[i] : &gate->claims[i - CHECK_COUNT];
        if (check->passes == TRUTH_NO) {
            diagnose_error(diagnostics, model->span, "'%s' does not hold", check->name);
        }
    }
}
