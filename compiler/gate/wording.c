// The words for checks and their outcomes, which the table, the banner and the report share.
#include <inttypes.h>

#include "compiler/gate/gate.h"

const char *const GATE_ASSUMPTIONS[] = {
    "Analysis does not read C: each guard may be true or false, and each `out` parameter may take "
    "any value that its colour and `where` allow. A guard has one value throughout a step.",
    "Events may be posted, and the clock may move on, in any way that no `assume` rules out. A "
    "post bears the clock of the step before it.",
    "Every guard and body returns, no step faults, and nothing but the controller changes its "
    "marking.",
    "Only `whenever` says what must happen. A reset stays possible, but the guards and events "
    "decide whether it comes.",
    NULL,
};

void gate_name_check(StrBuf *out, const Gate *gate, const Model *model, size_t index) {
    const Claim *claim = gate->checks[index].claim;
    if (claim && claim->label) {
        strbuf_printf(out, "%s: ", claim->label);
    }
    if (claim && claim->scope) {
        strbuf_printf(out, "%s: ", model->scopes.items[claim->scope].name);
    }
    strbuf_add(out, gate->checks[index].name);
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

void name_delay(StrBuf *out, const Claim *claim, uint64_t delay) {
    if (delay == FOR_EVER) {
        strbuf_add(out, "for ever");
    } else {
        strbuf_printf(out, "%" PRIu64 " %s", delay,
                      !claim->in_steps ? "ms"
                      : delay == 1     ? "step"
                                       : "steps");
    }
}

bool check_name_worst_case(StrBuf *out, const Check *check) {
    const WorstCase worst = check->worst;
    if (!worst.is_known || (!worst.least && worst.most == FOR_EVER)) {
        return false;
    }
    if (worst.least == FOR_EVER) {
        strbuf_add(out, "unbounded");
    } else if (worst.least == worst.most) {
        name_delay(out, check->claim, worst.most);
    } else if (worst.most == FOR_EVER) {
        strbuf_add(out, "at least ");
        name_delay(out, check->claim, worst.least);
    } else {
        strbuf_printf(out, worst.least ? "from %" PRIu64 " to " : "at most ", worst.least);
        name_delay(out, check->claim, worst.most);
    }
    return true;
}

void name_assumption(StrBuf *out, const Model *model, const Assumption *assumption) {
    strbuf_add(out, assumption->text);
    if (assumption->scope) {
        strbuf_printf(out, " (in %s)", model->scopes.items[assumption->scope].name);
    }
}

void check_name_findings(StrBuf *out, const Check *check, const Model *model) {
    const size_t start = out->length;
    SCOPED(strbuf) StrBuf worst = {0};
    if (check_name_worst_case(&worst, check)) {
        strbuf_printf(out, "worst case %s", strbuf_text(&worst));
    }
    const char *joint = out->length > start ? ", assuming " : "assuming ";
    for (size_t i = 0; check->assumes && i < model->assumptions.count; i++) {
        if (check->assumes[i]) {
            strbuf_add(out, joint);
            name_assumption(out, model, &model->assumptions.items[i]);
            joint = " and ";
        }
    }
    if (check->is_untimed) {
        strbuf_add(out, "not proved with the timers, rates and shared guards counted");
    }
}
