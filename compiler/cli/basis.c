// `pnc basis`: the reduced Groebner basis of a net's transitions, or of its mutual ideal.
#include "compiler/algebra/notation.h"
#include "compiler/algebra/plain_net.h"
#include "compiler/cli/command.h"
#include "compiler/ir/names.h"
#include "compiler/review/wording.h"

static json_t *monomial_json(const Model *model, const Basis *basis, Monomial monomial) {
    StrBuf text = {0};
    name_monomial(&text, model, basis, monomial);
    return json_from_buffer(&text);
}

static json_t *variables_json(const Model *model, const Basis *basis, TermOrder order) {
    const uint32_t places = model->net.place_count;
    const uint32_t count = places + basis->complement_count;
    SCOPED(memory) uint32_t *falling = memory_new(count, sizeof *falling);
    for (uint32_t v = 0; v < count; v++) {
        const uint32_t rank = v < places && order.ranks ? order.ranks[v] : v;
        falling[v < places ? places - 1 - rank : count - 1 - (v - places)] = v;
    }
    json_t *names = json_array();
    for (uint32_t i = 0; i < count; i++) {
        const Monomial variable = {&(Arc){falling[i], 1}, 1};
        if (falling[i] < net_first_input(&model->net) || falling[i] >= places) {
            json_array_append_new(names, monomial_json(model, basis, variable));
        }
    }
    return names;
}

static json_t *values_json(const Model *model) {
    json_t *values = json_object();
    for (uint32_t p = net_first_variable(&model->net); p < net_first_input(&model->net); p++) {
        StrBuf text = {0};
        describe_values(&text, model, model_place_of(model, p));
        json_object_set_new(values, model_place_of(model, p)->name, json_from_buffer(&text));
    }
    return values;
}

static void print_as_json(const Invocation *invocation, const Basis *basis, TermOrder order) {
    const Model *model = &invocation->model;
    json_t *rules = json_array();
    for (uint32_t r = 0; r < basis->rule_count; r++) {
        const Binomial rule = basis->rules[r];
        json_array_append_new(rules,
                              json_pack("{soso}", "lead", monomial_json(model, basis, rule.lead),
                                        "tail", monomial_json(model, basis, rule.tail)));
    }
    json_t *object = json_pack("{so sb ss so so so}", "net", json_from_text(model->name), "mutual",
                               invocation->options.mutual, "order", ORDER_NAMES[order.kind], "vars",
                               variables_json(model, basis, order), "initial",
                               monomial_json(model, basis, basis->initial), "rules", rules);
    if (invocation->options.mutual) {
        json_object_set_new(object, "exact", json_boolean(basis->exact));
        json_object_set_new(
            object, "reversible",
            json_from_truth(basis->exact ? truth_of(basis->reversible) : TRUTH_UNKNOWN));
    }
    if (model->net.variable_count) {
        json_object_set_new(object, "values", values_json(model));
    }
    print_json(object);
}

static void print_as_text(const Model *model, const Basis *basis) {
    SCOPED(strbuf) StrBuf line = {0};
    for (uint32_t r = 0; r < basis->rule_count && !ferror(stdout); r++) {
        strbuf_truncate(&line, 0);
        name_rule(&line, model, basis, r);
        puts(strbuf_text(&line));
    }
}

static void warn_of_gaps(Diagnostics *diagnostics, const Basis *basis) {
    if (!basis->exact) {
        diagnose_warning(diagnostics, (Span){0},
                         "this basis ignores priorities, the order in queues or inhibitor arcs "
                         "on unbounded places, so its markings may not really reach each other");
    } else if (!basis->reversible) {
        diagnose_warning(diagnostics, (Span){0},
                         "the net is not reversible, so some reachable markings do not have the "
                         "initial marking's normal form");
    }
}

static void explain_variables(Diagnostics *diagnostics, const Model *model) {
    const Net *net = &model->net;
    for (uint32_t p = net_first_variable(net); p < net_first_input(net); p++) {
        const Place *variable = model_place_of(model, p);
        SCOPED(strbuf) StrBuf values = {0};
        describe_values(&values, model, variable);
        diagnose_note(diagnostics, (Span){0},
                      "the exponent of %s counts through its values (%s) from 0, and that of ~%s "
                      "is how many are left",
                      variable->name, strbuf_text(&values), variable->name);
    }
    if (net->input_count) {
        diagnose_note(diagnostics, (Span){0},
                      "inputs are no part of a marking: a transition counts wherever some values "
                      "of them let it fire");
    }
}

static void find_basis(Basis *basis, Invocation *invocation, PlainNet plain, TermOrder order,
                       Budget *budget) {
    Model *model = &invocation->model;
    if (invocation->options.mutual) {
        const Structure structure = structure_find(&plain.net, &model->arena);
        basis_mutual(basis, &plain.net, &structure, order, budget, &model->arena);
        return;
    }
    plain_net_for_ideal(&plain, model, &model->arena);
    order.minor_from = plain.complement_count ? model->net.place_count : 0;
    basis_of_net(basis, &plain.net, order, budget, &model->arena);
    basis->complements = plain.complements;
    basis->complement_count = plain.complement_count;
}

ExitCode command_basis(Invocation *invocation) {
    const Options *options = &invocation->options;
    Model *model = &invocation->model;
    TermOrder order;
    if (!order_parse(&order, model, options->order, options->vars, &invocation->diagnostics)) {
        return EXIT_BAD_INPUT;
    }
    PlainNet plain;
    if (!plain_net_find(&plain, model, &invocation->limits, &model->arena)) {
        if (plain.stop >= STOP_TIME) {
            return invocation_gave_up(invocation, "the basis", plain.stop);
        }
        plain_net_report(&plain, model, "a basis", &invocation->diagnostics);
        return EXIT_UNDECIDED;
    }
    Budget budget = budget_start(&invocation->limits);
    budget.progress.engine = "groebner";
    Basis basis;
    find_basis(&basis, invocation, plain, order, &budget);
    if (budget.stop != STOP_NONE) {
        return invocation_gave_up(invocation, "the basis", budget.stop);
    }
    if (options->mutual) {
        warn_of_gaps(&invocation->diagnostics, &basis);
    }
    explain_variables(&invocation->diagnostics, model);
    invocation_flush(invocation);
    if (options->json) {
        print_as_json(invocation, &basis, order);
    } else {
        print_as_text(model, &basis);
    }
    return EXIT_HOLDS;
}
