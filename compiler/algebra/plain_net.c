#include "compiler/algebra/plain_net.h"

#include "analysis/net/builder.h"
#include "analysis/portfolio/analysis.h"

bool plain_net_find(PlainNet *plain, const Model *model, const ResourceLimits *limits,
                    Arena *arena) {
    *plain = (PlainNet){model->net, .overflowing = NO_INDEX, .failed_at = NO_INDEX};
    if (!model->net.needs_lowering) {
        return true;
    }
    const Structure structure = structure_find(&model->net, arena);
    Lowering lowering;
    plain->obstacle =
        analysis_lower(&(Inquiry){&model->net, GRAPH_NET, &structure, .limits = limits}, &lowering,
                       &plain->stop, arena);
    if (plain->obstacle) {
        plain->failed_at = lowering.failed ? lowering.failed_at : NO_INDEX;
        plain->needs_order = lowering.needs_order;
        return false;
    }
    plain->net = lowering.net;
    plain->origins = lowering.origins;
    for (uint32_t b = lowering.net.binding_count; b-- > 0;) {
        plain->overflowing = lowering.overflows[b] ? lowering.origins[b] : plain->overflowing;
    }
    return true;
}

bool binding_needs_cases(const Binding *binding) {
    return binding_condition(binding) ||
           (binding->effect_count &&
            binding->effects[binding->effect_count - 1].kind > EFFECT_ORDER);
}

void plain_net_report(const PlainNet *plain, const Model *model, const char *wanted,
                      Diagnostics *diagnostics) {
    Span span = {0};
    if (plain->failed_at != NO_INDEX) {
        span = model->transitions.items[model->net.bindings[plain->failed_at].transition].span;
    }
    if (plain->needs_order) {
        diagnose_error(diagnostics, span,
                       "%s needs plain arcs, and pnc cannot write them for this transition: it "
                       "gives way to one that tests both inputs and the order in a queue",
                       wanted);
        diagnose_detail(diagnostics, "help",
                        "give the two one priority, or let a transition with no `if` take the "
                        "token from the queue first");
        return;
    }
    for (uint32_t b = 0; !span.source && b < model->net.binding_count; b++) {
        const Binding *binding = &model->net.bindings[b];
        span = binding_needs_cases(binding) ? model->transitions.items[binding->transition].span
                                            : span;
    }
    diagnose_error(diagnostics, span,
                   "%s needs plain arcs in place of transitions such as this, but %s", wanted,
                   plain->obstacle);
    diagnose_detail(diagnostics, "help",
                    "give a capacity to each place that is cleared or counted, and keep the ranges "
                    "of variables small");
}

void plain_binding_arcs(const Binding *binding, Arcs *pre, Arcs *post, Arena *arena) {
    const bool needs = binding->test_count && binding->tests->kind == TEST_TOKENS;
    const bool changes = binding->effect_count && binding->effects->kind == EFFECT_TOKENS;
    ASSERT(!binding_needs_cases(binding));
    *pre = needs ? binding->tests->tokens : (Arcs){0};
    *post = changes ? arcs_add(*pre, binding->effects->change, 1, arena) : *pre;
}

static void add_with_complements(NetBuilder *builder, const Net *original, const Binding *binding) {
    Arena *arena = builder->arena;
    const uint32_t first = net_first_variable(original);
    Arcs pre;
    Arcs post;
    plain_binding_arcs(binding, &pre, &post, arena);
    SCOPED(vec) ArcVec room_before = {0};
    SCOPED(vec) ArcVec room_after = {0};
    for (uint32_t place = first; place < net_first_input(original); place++) {
        const Tokens added = arcs_weight(post, place) - arcs_weight(pre, place);
        Tokens room = MAX(added, 0);
        for (const Test *test = binding->tests; test < binding->tests + binding->test_count;
             test++) {
            if ((test->kind == TEST_INHIBITOR || test->kind == TEST_CAPACITY) &&
                test->limit.first == place) {
                room = MAX(room, net_highest_value(original, place) - test->limit.most);
            }
        }
        if (room) {
            vec_push(&room_before, (Arc){original->place_count + place - first, room});
        }
        if (room != added) {
            vec_push(&room_after, (Arc){original->place_count + place - first, room - added});
        }
    }
    const BindingSpec spec = {arcs_add(pre, arcs_of(&room_before), 1, arena),
                              arcs_add(post, arcs_of(&room_after), 1, arena),
                              .transition = binding->transition};
    const uint32_t added = net_add_binding(builder, &spec, false);
    ASSERT(added != NO_INDEX);
}

void plain_net_for_ideal(PlainNet *plain, const Model *model, Arena *arena) {
    const Net *original = &model->net;
    if (!original->variable_count) {
        return;
    }
    NetBuilder builder = {arena, SCHEDULE_RANDOM, .transition_count = original->transition_count};
    for (uint32_t place = 0; place < original->place_count; place++) {
        net_add_place(&builder, plain->net.initial[place]);
    }
    TokenLimit *complements = arena_new(arena, TokenLimit, original->variable_count);
    for (uint32_t i = 0; i < original->variable_count; i++) {
        const uint32_t place = net_first_variable(original) + i;
        complements[i] = (TokenLimit){place, 1, net_highest_value(original, place)};
        net_add_place(&builder, complements[i].most - original->initial[place]);
    }
    for (uint32_t b = 0; b < plain->net.binding_count; b++) {
        add_with_complements(&builder, original, &plain->net.bindings[b]);
    }
    plain->net = net_finish(&builder);
    plain->complements = complements;
    plain->complement_count = original->variable_count;
}
