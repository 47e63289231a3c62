// Inputs. A step reads all of them into locals, and stores them only if each is within its colour.
#include "compiler/emit/formula.h"
#include "compiler/emit/parts.h"

static const char *fresh_value(Plan *plan, const Signal *input) {
    return signal_is_truth(input)
               ? plan_text(plan, "read_%s", input->member)
               : plan_text(plan, "(%s)read_%s", integer_type_name(input->type), input->member);
}

const char *signal_call(Plan *plan, const Signal *signal, Sight sight) {
    StringVec arguments = {0};
    if (plan->contexts[signal->scope].type) {
        vec_push(&arguments, plan_text(plan, "&%s", plan->contexts[signal->scope].path));
    }
    for (size_t i = 0; i < sight.count; i++) {
        const Signal *seen = sight.items[i].signal;
        const bool is_fresh =
            signal->kind == SIGNAL_INPUT && seen->kind == SIGNAL_INPUT && seen < signal;
        vec_push(&arguments, is_fresh ? fresh_value(plan, seen) : signal_value(plan, seen));
    }
    return plan_text(plan, "%s(%s)", signal_function(plan, signal),
                     plan_join(plan, &arguments, ", "));
}

static void put_reading(Writer *writer, const Signal *input, Sight sight) {
    Plan *plan = writer->plan;
    put(writer, "const %s read_%s = %s;\n", signal_is_truth(input) ? "bool" : "int64_t",
        input->member, signal_call(plan, input, sight));
    if (!signal_is_truth(input)) {
        Signal wide = *input;
        wide.type = (IntegerType){64, true};
        put(writer, "if ((read_%s < %s) || (read_%s > %s)) {\nreturn false;\n}\n", input->member,
            signal_literal(plan, &wide, input->low), input->member,
            signal_literal(plan, &wide, input->high));
    }
}

void put_inputs(Writer *writer, Symbols *symbols) {
    Plan *plan = writer->plan;
    const uint32_t count = plan->net->input_count;
    const Signal *inputs = plan_signal_at(plan, net_first_input(plan->net));
    Sight *sights = arena_new(&plan->arena, Sight, count);
    put(writer, "\n");
    for (uint32_t i = 0; i < count; i++) {
        put_comment(writer, inputs[i].comment);
        put_comment(writer, plan_text(plan, "input %s", signal_heading(plan, &inputs[i])));
        sights[i] = put_signal_function(writer, symbols, &inputs[i]);
    }
    for (uint32_t i = 0; i < count; i++) {
        put_room_for_path(writer, symbols, inputs[i].scope);
    }
    put(writer, "%sstatic %s $__read_inputs($_controller *m_) {\n",
        plan->inputs_may_fault ? "// False, with nothing changed, if one is outside its colour.\n"
                               : "",
        plan->inputs_may_fault ? "bool" : "void");
    for (uint32_t i = 0; i < count; i++) {
        put_reading(writer, &inputs[i], sights[i]);
    }
    for (uint32_t i = 0; i < count; i++) {
        put(writer, "m_->%s = %s%s;\n", inputs[i].member, fresh_value(plan, &inputs[i]),
            signal_is_truth(&inputs[i]) ? " ? 1U : 0U" : "");
    }
    put(writer, "%s}\n", plan->inputs_may_fault ? "return true;\n" : "");
    put_piece_end(writer, symbols);
}

void put_read_inputs(Writer *writer) {
    const Plan *plan = writer->plan;
    if (plan->inputs_may_fault) {
        put(writer, "if (!$__read_inputs(m_)) {\nreturn $__finish(m_, $__fault(m_, %s, -1));\n}\n",
            plan->fault_input);
    } else if (plan->net->input_count) {
        put(writer, "$__read_inputs(m_);\n");
    }
}
