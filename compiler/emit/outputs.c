// Outputs. Each is a function of the marking, and the controller remembers the value that its C
// last saw. A firing looks only at those whose conditions name what it changes.
#include "compiler/emit/formula.h"
#include "compiler/emit/parts.h"

// A firing that bears on more calls the function for all outputs, so that the text stays linear.
enum { MOST_OUTPUTS_LISTED = 4 };

static void put_output(Writer *writer, Symbols *symbols, const Signal *signal) {
    Plan *plan = writer->plan;
    StringVec terms = {0};
    const Formula *value = formula_of_expression(plan, signal->output->expression, NULL);
    formula_list_terms(plan, formula_truth(plan, value), &terms);
    put(writer, "\n");
    put_comment(writer, signal->comment);
    put_comment(writer, plan_text(plan, "output %s = %s", signal->name, signal->output->text));
    put(writer, "bool %s(const $_controller *m_) {\n", signal->accessor);
    put_conjunction(writer, &terms, terms_use_controller(&terms));
    if (!signal->text.text) {
        return;
    }
    put(writer, "\n");
    const Sight sight = put_signal_function(writer, symbols, signal);
    put_room_for_path(writer, symbols, signal->scope);
    put(writer,
        "static void $__switch_%s($_controller *m_, bool on_) {\n"
        "if (((m_->%s != 0U) != on_) && (%s(m_) == on_)) {\n"
        "m_->%s = on_ ? 1U : 0U;\n%s;\n}\n}\n",
        signal->part, signal->member, signal->accessor, signal->member,
        signal_call(plan, signal, sight));
    put_piece_end(writer, symbols);
}

// Those that go off come first.
static void put_switches(Writer *writer, const IndexVec *outputs) {
    for (int on = 0; on <= 1; on++) {
        for (size_t i = 0; i < outputs->count; i++) {
            put(writer, "$__switch_%s(m_, %s);\n",
                writer->plan->signals.items[outputs->items[i]].part, on ? "true" : "false");
        }
    }
}

void put_outputs(Writer *writer, Symbols *symbols) {
    const Plan *plan = writer->plan;
    SCOPED(vec) IndexVec driven = {0};
    for (uint32_t i = 0; i < plan->signals.count; i++) {
        const Signal *signal = &plan->signals.items[i];
        if (signal->output) {
            put_output(writer, symbols, signal);
        }
        if (signal->output && signal->text.text) {
            vec_push(&driven, i);
        }
    }
    if (driven.count) {
        put(writer, "\n// Runs the C of each output that has changed.\n"
                    "static void $__follow_outputs($_controller *m_) {\n");
        put_switches(writer, &driven);
        put(writer, "}\n");
    }
}

void put_first_outputs(Writer *writer) {
    if (writer->plan->drives_outputs) {
        put(writer, "if (m_->outputs_set_ == 0U) {\n"
                    "m_->outputs_set_ = 1U;\n$__follow_outputs(m_);\n}\n");
    }
}

void put_output_changes(Writer *writer, const IndexVec *watches) {
    const Plan *plan = writer->plan;
    SCOPED(vec) IndexVec outputs = {0};
    for (size_t i = 0; i < watches->count && watches->items[i] < plan->net->place_count; i++) {
        const IndexVec *followers = &plan->followers[watches->items[i]];
        vec_append(&outputs, followers->items, MIN(followers->count, MOST_OUTPUTS_LISTED + 1));
    }
    if (!outputs.count) {
        return;
    }
    outputs.count = indices_sort_unique(outputs.items, outputs.count);
    if (outputs.count > MOST_OUTPUTS_LISTED) {
        put(writer, "$__follow_outputs(m_);\n");
    } else {
        put_switches(writer, &outputs);
    }
}
