// The passes, in order: lower.c, priorities into cases, dropping the pieces of a transition that
// never fire, inhibitor arcs into complement places, and names.
#include "compiler/formats/export/plain.h"

#include "analysis/analysis.h"
#include "analysis/firing.h"
#include "analysis/net_builder.h"
#include "compiler/formats/unique.h"

uint32_t plain_add_place(PlainNet *plain, const char *name, const char *suffix, PlainPlace place) {
    place.name = arena_printf(&plain->export->arena, "%s_%s", name, suffix);
    vec_push(&plain->places, place);
    return (uint32_t)plain->places.count - 1;
}

bool plain_too_large(const PlainNet *plain, Span span, const char *cause) {
    diagnose_error(plain->export->diagnostics, span, "%s makes the net too large to write in %s",
                   cause, plain->export->format->name);
    diagnose_detail(plain->export->diagnostics, "help",
                    "Promela (.pml) has queues and priorities of its own");
    return false;
}

static Arcs arcs_with(const PlainNet *plain, Box box, Arcs change) {
    uint32_t count = box.count + change.count;
    Arc *arcs = arena_new(&plain->export->arena, Arc, count);
    for (uint32_t i = 0; i < count; i++) {
        arcs[i] = i < box.count ? (Arc){box.items[i].place, box.items[i].least}
                                : change.items[i - box.count];
    }
    arcs_normalise(arcs, &count); // plain_net_make has checked the sums
    return (Arcs){arcs, count};
}

Arcs plain_inputs(const PlainNet *plain, const PlainTransition *transition) {
    return arcs_with(plain, transition->box, (Arcs){0});
}

Arcs plain_outputs(const PlainNet *plain, const PlainTransition *transition) {
    return arcs_with(plain, transition->box, transition->change);
}

static Span span_of(const PlainNet *plain, const PlainTransition *transition) {
    return plain->export->model->groups.items[transition->group].span;
}

static bool weights_fit(const PlainNet *plain) {
    for (size_t t = 0; t < plain->transitions.count; t++) {
        const PlainTransition *transition = &plain->transitions.items[t];
        for (uint32_t i = 0; i < transition->box.count; i++) {
            const Demand demand = transition->box.items[i];
            if (demand.least + arcs_weight(transition->change, demand.place) > TOKENS_MAX) {
                return plain_too_large(plain, span_of(plain, transition),
                                       "a weight of this transition");
            }
        }
    }
    return true;
}

static void replace_transitions(PlainNet *plain, PlainTransitions *replacement) {
    vec_free(&plain->transitions);
    plain->transitions = *replacement;
}

// Where the pieces of each of the model's flat transitions start, and where the last ones end.
static const uint32_t *find_piece_starts(const PlainNet *plain) {
    const uint32_t count = plain->export->model->net.transition_count;
    uint32_t *starts = arena_new(&plain->export->arena, uint32_t, count + 1);
    for (size_t i = 0; i < plain->transitions.count; i++) {
        starts[plain->transitions.items[i].origin + 1]++;
    }
    for (uint32_t t = 0; t < count; t++) {
        starts[t + 1] += starts[t];
    }
    return starts;
}

static bool remove_priorities(PlainNet *plain) {
    const Net *net = &plain->export->model->net;
    Arena *arena = &plain->export->arena;
    const Structure structure = structure_find(net, arena);
    Tokens *bounds = arena_new(arena, Tokens, plain->places.count);
    for (uint32_t p = 0; p < plain->places.count; p++) {
        bounds[p] = p < net->place_count ? structure.bounds[p] : plain->places.items[p].bound;
    }
    const uint32_t *starts = find_piece_starts(plain);
    Splitter splitter = {arena, bounds, 0};
    PlainTransitions split = {0};
    bool fits = true;
    for (size_t i = 0; fits && i < plain->transitions.count; i++) {
        PlainTransition piece = plain->transitions.items[i];
        const Transition *loser = &net->transitions[piece.origin];
        Boxes cases = {0};
        vec_push(&cases, piece.box);
        for (const uint32_t *turn = net->turns; net->transitions[*turn].priority > loser->priority;
             turn++) {
            const bool beats = firing_beats(net, GRAPH_NET, *turn, piece.origin) &&
                               !structure_excludes(&structure, &net->transitions[*turn], loser);
            for (uint32_t r = starts[*turn]; beats && r < starts[*turn + 1]; r++) {
                cases_subtract(&cases, plain->transitions.items[r].box, &splitter);
            }
            splitter.steps++;
        }
        for (size_t c = 0; c < cases.count; c++) {
            piece.box = cases.items[c];
            vec_push(&split, piece);
        }
        vec_free(&cases);
        fits = (splitter.steps <= CASES_MAX_STEPS && split.count <= MODEL_MAX_BINDINGS) ||
               plain_too_large(plain, span_of(plain, &piece),
                               "the priority of others over this transition");
    }
    replace_transitions(plain, &split);
    plain->has_priorities = false;
    return fits;
}

// The same net for the analysis, with each transition a group of its own.
static Net flatten(const PlainNet *plain) {
    const Net *original = &plain->export->model->net;
    NetBuilder builder = {.arena = &plain->export->arena, .schedule = SCHEDULE_RANDOM};
    for (size_t p = 0; p < plain->places.count; p++) {
        net_add_place(&builder, plain->places.items[p].initial);
    }
    VEC(Limit) limits = {0};
    for (uint32_t t = 0; t < plain->transitions.count; t++) {
        const PlainTransition *piece = &plain->transitions.items[t];
        limits.count = 0;
        for (uint32_t i = 0; i < piece->box.count; i++) {
            if (piece->box.items[i].most < TOKENS_MAX) {
                vec_push(&limits, (Limit){piece->box.items[i].place, 1, piece->box.items[i].most});
            }
        }
        Transition draft = {plain_inputs(plain, piece), plain_outputs(plain, piece),
                            .limits = limits.items, .limit_count = (uint32_t)limits.count,
                            .group = t};
        if (plain->has_priorities && piece->origin != NO_INDEX) {
            draft.priority = original->transitions[piece->origin].priority;
            draft.guarded = !transition_is_unconditional(&original->transitions[piece->origin]);
        }
        net_add_transition(&builder, &draft, false);
    }
    vec_free(&limits);
    return net_finish(&builder);
}

static Answer ask(const PlainNet *plain, const Net *net, const Structure *structure,
                  QuestionKind kind) {
    const Question question = {kind, NULL};
    Answer answer = {0};
    analysis_run(&(Inquiry){net, GRAPH_NET, structure, &question, 1,
                            .limits = plain->export->limits, .brief = kind == ASK_ALL_FIRE},
                 &answer);
    if (answer.stop >= STOP_TIME) {
        plain->export->stop = answer.stop;
    }
    return answer;
}

static bool has_split_groups(const PlainNet *plain) {
    for (size_t t = 1; t < plain->transitions.count; t++) {
        if (plain->transitions.items[t].group == plain->transitions.items[t - 1].group) {
            return true;
        }
    }
    return false;
}

// A transition is alive if any piece of it fires, but another tool judges each piece alone.
static void drop_dead_pieces(PlainNet *plain) {
    const Net net = flatten(plain);
    const Structure structure = structure_find(&net, &plain->export->arena);
    Answer answer = ask(plain, &net, &structure, ASK_ALL_FIRE);
    const PlainTransition *pieces = plain->transitions.items;
    PlainTransitions kept = {0};
    const PlainTransition *dropped = NULL;
    const PlainTransition *open = NULL;
    for (size_t t = 0; t < net.transition_count; t++) {
        const bool has_next =
            t + 1 < net.transition_count && pieces[t + 1].group == pieces[t].group;
        const bool has_other = has_next || (kept.count && vec_last(&kept).group == pieces[t].group);
        const Truth fires = answer.fires ? answer.fires[t] : TRUTH_UNKNOWN;
        if (has_other && fires == TRUTH_NO) {
            dropped = dropped ? dropped : &pieces[t];
        } else {
            open = !open && has_other && fires == TRUTH_UNKNOWN ? &pieces[t] : open;
            vec_push(&kept, pieces[t]);
        }
    }
    if (dropped) {
        diagnose_warning(plain->export->diagnostics, span_of(plain, dropped),
                         "transitions such as this become several; those that can never fire are "
                         "left out (%zu of %u)",
                         net.transition_count - kept.count, net.transition_count);
    }
    if (open) {
        diagnose_warning(plain->export->diagnostics, span_of(plain, open),
                         "transitions such as this become several, and one of those may be dead "
                         "where the whole is not");
    }
    answer_free(&answer);
    replace_transitions(plain, &kept);
}

// A transition with no piece left must still be there, and dead. It needs a place that is empty.
static void restore_empty_groups(PlainNet *plain) {
    const Model *model = plain->export->model;
    PlainTransitions all = {0};
    Box impossible = {0};
    size_t next = 0;
    for (uint32_t g = 0; g < model->groups.count; g++) {
        const size_t first = next;
        for (; next < plain->transitions.count && plain->transitions.items[next].group == g;
             next++) {
            vec_push(&all, plain->transitions.items[next]);
        }
        if (next > first) {
            continue;
        }
        if (!impossible.count) {
            const PlainPlace empty = {.span = model->groups.items[g].span};
            const Demand demand = {plain_add_place(plain, "always", "empty", empty), 1, TOKENS_MAX};
            impossible = (Box){arena_copy(&plain->export->arena, &demand, 1, sizeof demand), 1};
        }
        vec_push(&all, (PlainTransition){.origin = NO_INDEX, .group = g, .box = impossible});
    }
    replace_transitions(plain, &all);
}

// Gives a bound to each place that has an inhibitor arc. False if one has none.
static bool bound_tested_places(PlainNet *plain, const bool *tested) {
    const Net net = flatten(plain);
    const Structure structure = structure_find(&net, &plain->export->arena);
    Answer exact = {0};
    bool asked = false;
    bool bounded = true;
    for (uint32_t p = 0; bounded && p < net.place_count; p++) {
        PlainPlace *place = &plain->places.items[p];
        place->bound = place->bound == NO_BOUND ? structure.bounds[p] : place->bound;
        if (!tested[p] || place->bound != NO_BOUND) {
            continue;
        }
        exact = asked ? exact : ask(plain, &net, &structure, ASK_BOUNDS);
        asked = true;
        bounded = exact.holds == TRUTH_YES;
        place->bound = bounded ? exact.bounds[p] : NO_BOUND;
        if (!bounded && !plain->export->stop) {
            diagnose_error(plain->export->diagnostics, place->span,
                           "%s cannot test that '%s' has few tokens, as no bound on it is known",
                           plain->export->format->name, place->name);
            diagnose_detail(
                plain->export->diagnostics, "help",
                "give it a capacity, or write .net, .pnml or .pml, which have inhibitor arcs");
        }
    }
    answer_free(&exact);
    return bounded;
}

// "At most n in p" becomes "at least bound - n in its complement".
static void use_complements(PlainNet *plain, PlainTransition *transition,
                            const uint32_t *complements, Demands *demands) {
    Arena *arena = &plain->export->arena;
    for (uint32_t i = 0; i < transition->box.count; i++) {
        const Demand demand = transition->box.items[i];
        const Tokens bound = plain->places.items[demand.place].bound;
        vec_push(demands, (Demand){demand.place, demand.least, TOKENS_MAX});
        if (demand.most < bound) {
            vec_push(demands, (Demand){complements[demand.place], bound - demand.most, TOKENS_MAX});
        }
    }
    Arc *change = arena_new(arena, Arc, 2 * (size_t)transition->change.count);
    uint32_t count = 0;
    for (uint32_t i = 0; i < transition->change.count; i++) {
        const Arc arc = transition->change.items[i];
        change[count++] = arc;
        if (complements[arc.place] != NO_INDEX) {
            change[count++] = (Arc){complements[arc.place], -arc.weight};
            vec_push(demands,
                     (Demand){complements[arc.place], arc.weight > 0 ? arc.weight : 0, TOKENS_MAX});
        }
    }
    arcs_normalise(change, &count);
    transition->change = (Arcs){change, count};
    transition->box = box_of(demands, arena);
}

static bool remove_inhibitors(PlainNet *plain) {
    const size_t place_count = plain->places.count;
    bool *tested = arena_new(&plain->export->arena, bool, place_count);
    bool any = false;
    for (size_t t = 0; t < plain->transitions.count; t++) {
        const Box box = plain->transitions.items[t].box;
        for (uint32_t i = 0; i < box.count; i++) {
            tested[box.items[i].place] |= box.items[i].most < TOKENS_MAX;
            any |= box.items[i].most < TOKENS_MAX;
        }
    }
    if (!any || !bound_tested_places(plain, tested)) {
        return !any;
    }
    uint32_t *complements = arena_new(&plain->export->arena, uint32_t, place_count);
    for (size_t p = 0; p < place_count; p++) {
        PlainPlace place = plain->places.items[p];
        place.initial = place.bound - place.initial;
        complements[p] = tested[p] ? plain_add_place(plain, place.name, "room", place) : NO_INDEX;
    }
    Demands demands = {0};
    for (size_t t = 0; t < plain->transitions.count; t++) {
        use_complements(plain, &plain->transitions.items[t], complements, &demands);
    }
    vec_free(&demands);
    return true;
}

static void give_names(PlainNet *plain) {
    Export *export = plain->export;
    UniqueNames names = {0};
    for (size_t p = 0; p < plain->places.count; p++) {
        PlainPlace *place = &plain->places.items[p];
        place->name = arena_string(&export->arena, unique_name(&names, place->name));
    }
    unique_names_free(&names);
    for (size_t t = 0; t < plain->transitions.count; t++) {
        PlainTransition *piece = &plain->transitions.items[t];
        const char *name = piece->origin == NO_INDEX
                               ? export->model->groups.items[piece->group].name
                               : export_binding_name(export, piece->origin);
        piece->name = arena_string(&export->arena, unique_name(&names, name));
    }
    unique_names_free(&names);
}

bool plain_net_make(PlainNet *plain, Export *export, unsigned keeps) {
    const Net *net = &export->model->net;
    *plain = (PlainNet){export, .has_priorities = graph_has_contests(net, GRAPH_NET)};
    const bool splits = plain->has_priorities && !(keeps & KEEP_PRIORITIES);
    if (!plain_net_lower(plain) || (splits && !remove_priorities(plain)) || !weights_fit(plain)) {
        return false;
    }
    if (has_split_groups(plain)) {
        drop_dead_pieces(plain);
    }
    restore_empty_groups(plain);
    if (!(keeps & KEEP_INHIBITORS) && (!remove_inhibitors(plain) || !weights_fit(plain))) {
        return false;
    }
    give_names(plain);
    export_warn_of_controller(export);
    export_warn_of_claims(export);
    if (splits) {
        diagnose_warning(export->diagnostics, (Span){0},
                         "%s has no priorities, so tests on places take their place",
                         export->format->name);
    }
    if (plain->places.count > net->place_count) {
        const PlainPlace *added = &plain->places.items[net->place_count];
        diagnose_warning(export->diagnostics, added->span,
                         "%s needs extra places, such as '%s', for capacities, tests or order; the "
                         "graph is the same, but token totals differ",
                         export->format->name, added->name);
    }
    return true;
}

void plain_net_free(PlainNet *plain) {
    vec_free(&plain->places);
    vec_free(&plain->transitions);
}
