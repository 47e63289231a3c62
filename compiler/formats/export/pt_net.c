// The passes, in order: pt_lower.c, priorities into cases, dropping the pieces of a transition that
// never fire, inhibitor arcs into complement places, and names.
#include "compiler/formats/export/pt_net.h"

#include "analysis/net/builder.h"
#include "analysis/portfolio/analysis.h"

uint32_t pt_add_place(PtNet *pt, const char *name, const char *suffix, PtPlace place) {
    place.name = arena_printf(&pt->export->arena, "%s_%s", name, suffix);
    vec_push(&pt->places, place);
    return (uint32_t)pt->places.count - 1;
}

bool pt_too_large(const PtNet *pt, Span span, const char *cause) {
    diagnose_error(pt->export->diagnostics, span, "%s makes the net too large to write in %s",
                   cause, pt->export->format->name);
    diagnose_detail(pt->export->diagnostics, "help",
                    "Promela (.pml) has queues and priorities of its own");
    return false;
}

bool pt_set_arcs(PtNet *pt, PtTransition *piece) {
    Arena *arena = &pt->export->arena;
    uint32_t count = (uint32_t)pt->change.count;
    if (count && !arcs_normalise(pt->change.items, &count)) {
        return false;
    }
    pt->change.count = count;
    piece->change = (Arcs){arena_copy_vec(arena, &pt->change), count};
    while (pt->change.count) {
        const Arc arc = vec_pop(&pt->change);
        if (arc.weight < 0) {
            vec_push(&pt->demands, (Demand){arc.place, -arc.weight, TOKENS_MAX});
        }
    }
    piece->box = box_of(&pt->demands, arena);
    return true;
}

Arcs pt_inputs(const PtNet *pt, const PtTransition *piece) {
    Arc *arcs = arena_new(&pt->export->arena, Arc, piece->box.count);
    uint32_t count = 0;
    for (uint32_t i = 0; i < piece->box.count; i++) {
        if (piece->box.items[i].least) {
            arcs[count++] = (Arc){piece->box.items[i].place, piece->box.items[i].least};
        }
    }
    return (Arcs){arcs, count};
}

// weights_fit has checked the sums.
Arcs pt_outputs(const PtNet *pt, const PtTransition *piece) {
    return arcs_add(pt_inputs(pt, piece), piece->change, 1, &pt->export->arena);
}

static Span span_of(const PtNet *pt, const PtTransition *piece) {
    return pt->export->model->transitions.items[piece->transition].span;
}

static bool weights_fit(const PtNet *pt) {
    for (size_t t = 0; t < pt->transitions.count; t++) {
        const PtTransition *piece = &pt->transitions.items[t];
        for (uint32_t i = 0; i < piece->box.count; i++) {
            const Demand demand = piece->box.items[i];
            if (demand.least + arcs_weight(piece->change, demand.place) > TOKENS_MAX) {
                return pt_too_large(pt, span_of(pt, piece), "a weight of this transition");
            }
        }
    }
    return true;
}

static void replace_transitions(PtNet *pt, PtTransitions *replacement) {
    vec_free(&pt->transitions);
    pt->transitions = *replacement;
}

// Where the pieces of each of the plain net's bindings start, and where the last ones end.
static const uint32_t *find_piece_starts(const PtNet *pt) {
    const uint32_t count = pt->export->plain.net.binding_count;
    uint32_t *starts = arena_new(&pt->export->arena, uint32_t, count + 1);
    for (size_t i = 0; i < pt->transitions.count; i++) {
        ASSERT(!i || pt->transitions.items[i - 1].binding <= pt->transitions.items[i].binding);
        starts[pt->transitions.items[i].binding + 1]++;
    }
    for (uint32_t b = 0; b < count; b++) {
        starts[b + 1] += starts[b];
    }
    return starts;
}

static bool remove_priorities(PtNet *pt) {
    const Net *net = &pt->export->plain.net;
    Arena *arena = &pt->export->arena;
    const Structure structure = structure_find(net, arena);
    Tokens *bounds = arena_new(arena, Tokens, pt->places.count);
    for (uint32_t p = 0; p < pt->places.count; p++) {
        bounds[p] = p < net_first_input(&pt->export->model->net) ? structure.bounds[p]
                                                                 : pt->places.items[p].bound;
    }
    const uint32_t *starts = find_piece_starts(pt);
    Splitter splitter = {arena, bounds, 0};
    PtTransitions split = {0};
    bool fits = true;
    for (size_t i = 0; fits && i < pt->transitions.count; i++) {
        PtTransition piece = pt->transitions.items[i];
        const Binding *loser = &net->bindings[piece.binding];
        SCOPED(vec) Boxes cases = {0};
        vec_push(&cases, piece.box);
        for (const uint32_t *turn = net->turns; net->bindings[*turn].priority > loser->priority;
             turn++) {
            const bool wins = firing_preempts(net, GRAPH_NET, *turn, piece.binding) &&
                              !structure_excludes(&structure, &net->bindings[*turn], loser);
            for (uint32_t r = starts[*turn]; wins && r < starts[*turn + 1]; r++) {
                cases_subtract(&cases, pt->transitions.items[r].box, &splitter);
            }
            splitter.steps++;
        }
        for (size_t c = 0; c < cases.count; c++) {
            piece.box = cases.items[c];
            vec_push(&split, piece);
        }
        fits = (splitter.steps <= CASES_MAX_STEPS && split.count <= MODEL_MAX_BINDINGS) ||
               pt_too_large(pt, span_of(pt, &piece), "the priority of others over this transition");
    }
    replace_transitions(pt, &split);
    pt->has_priorities = false;
    return fits;
}

// The same net for the analysis, with each piece a transition of its own.
static Net flatten(const PtNet *pt) {
    const Net *original = &pt->export->plain.net;
    NetBuilder builder = {.arena = &pt->export->arena, .schedule = SCHEDULE_RANDOM};
    for (size_t p = 0; p < pt->places.count; p++) {
        net_add_place(&builder, pt->places.items[p].initial);
    }
    SCOPED(vec) VEC(TokenLimit) limits = {0};
    for (uint32_t t = 0; t < pt->transitions.count; t++) {
        const PtTransition *piece = &pt->transitions.items[t];
        limits.count = 0;
        for (uint32_t i = 0; i < piece->box.count; i++) {
            if (piece->box.items[i].most < TOKENS_MAX) {
                vec_push(&limits,
                         (TokenLimit){piece->box.items[i].place, 1, piece->box.items[i].most});
            }
        }
        BindingSpec spec = {pt_inputs(pt, piece), pt_outputs(pt, piece), .inhibitors = limits.items,
                            .inhibitor_count = (uint32_t)limits.count, .transition = t};
        if (pt->has_priorities && piece->binding != NO_INDEX) {
            spec.priority = original->bindings[piece->binding].priority;
            spec.guarded = !binding_is_unconditional(&original->bindings[piece->binding]);
        }
        const uint32_t added = net_add_binding(&builder, &spec, false);
        ASSERT(added == t);
    }
    return net_finish(&builder);
}

static Answer ask(const PtNet *pt, const Net *net, const Structure *structure, QuestionKind kind) {
    const Question question = {kind, NULL};
    Answer answer = {0};
    analysis_run(&(Inquiry){net, GRAPH_NET, structure, &question, 1, .limits = pt->export->limits,
                            .brief = kind == ASK_ALL_FIRE},
                 &answer);
    if (answer.stop >= STOP_TIME) {
        pt->export->stop = answer.stop;
    }
    return answer;
}

static bool has_split_transitions(const PtNet *pt) {
    for (size_t t = 1; t < pt->transitions.count; t++) {
        if (pt->transitions.items[t].transition == pt->transitions.items[t - 1].transition) {
            return true;
        }
    }
    return false;
}

// A transition is alive if any piece of it fires, but another tool judges each piece alone.
static void drop_dead_pieces(PtNet *pt) {
    const Net net = flatten(pt);
    const Structure structure = structure_find(&net, &pt->export->arena);
    SCOPED(answer) Answer answer = ask(pt, &net, &structure, ASK_ALL_FIRE);
    const PtTransition *pieces = pt->transitions.items;
    PtTransitions kept = {0};
    const PtTransition *dropped = NULL;
    const PtTransition *open = NULL;
    for (size_t t = 0; t < net.binding_count; t++) {
        const bool has_next =
            t + 1 < net.binding_count && pieces[t + 1].transition == pieces[t].transition;
        const bool has_other =
            has_next || (kept.count && vec_last(&kept).transition == pieces[t].transition);
        const Truth fires = answer.fires ? answer.fires[t] : TRUTH_UNKNOWN;
        if (has_other && fires == TRUTH_NO) {
            dropped = dropped ? dropped : &pieces[t];
        } else {
            open = !open && has_other && fires == TRUTH_UNKNOWN ? &pieces[t] : open;
            vec_push(&kept, pieces[t]);
        }
    }
    if (dropped) {
        diagnose_warning(pt->export->diagnostics, span_of(pt, dropped),
                         "transitions such as this become several; those that can never fire are "
                         "left out (%zu of %u)",
                         net.binding_count - kept.count, net.binding_count);
    }
    if (open) {
        diagnose_warning(pt->export->diagnostics, span_of(pt, open),
                         "transitions such as this become several, and one of those may be dead "
                         "where the whole is not");
    }
    replace_transitions(pt, &kept);
}

// A transition with no piece left must still be there, and dead. It needs a place that is empty.
static void restore_empty_transitions(PtNet *pt) {
    const Model *model = pt->export->model;
    PtTransitions all = {0};
    Box impossible = {0};
    size_t next = 0;
    for (uint32_t t = 0; t < model->transitions.count; t++) {
        const size_t first = next;
        for (; next < pt->transitions.count && pt->transitions.items[next].transition == t;
             next++) {
            vec_push(&all, pt->transitions.items[next]);
        }
        if (next > first) {
            continue;
        }
        if (!impossible.count) {
            const PtPlace empty = {.span = model->transitions.items[t].span};
            const Demand demand = {pt_add_place(pt, "always", "empty", empty), 1, TOKENS_MAX};
            impossible = (Box){arena_copy(&pt->export->arena, &demand, 1, sizeof demand), 1};
        }
        vec_push(&all, (PtTransition){.binding = NO_INDEX, .transition = t, .box = impossible});
    }
    ASSERT(next == pt->transitions.count); // they came in the order of the model's transitions
    replace_transitions(pt, &all);
}

// Gives a bound to each place that has an inhibitor arc. False if one has none.
static bool bound_tested_places(PtNet *pt, const bool *tested) {
    const Net net = flatten(pt);
    const Structure structure = structure_find(&net, &pt->export->arena);
    SCOPED(answer) Answer exact = {0};
    bool asked = false;
    bool bounded = true;
    for (uint32_t p = 0; bounded && p < net.place_count; p++) {
        PtPlace *place = &pt->places.items[p];
        place->bound = place->bound == NO_BOUND ? structure.bounds[p] : place->bound;
        if (!tested[p] || place->bound != NO_BOUND) {
            continue;
        }
        exact = asked ? exact : ask(pt, &net, &structure, ASK_BOUNDS);
        asked = true;
        bounded = exact.holds == TRUTH_YES;
        place->bound = bounded ? exact.bounds[p] : NO_BOUND;
        if (!bounded && !pt->export->stop) {
            diagnose_error(pt->export->diagnostics, place->span,
                           "%s cannot test that '%s' has few tokens, as no bound on it is known",
                           pt->export->format->name, place->name);
            diagnose_detail(
                pt->export->diagnostics, "help",
                "give it a capacity, or write .net, .pnml or .pml, which have inhibitor arcs");
        }
    }
    return bounded;
}

// "At most n in p" becomes "at least bound - n in its complement".
static void use_complements(PtNet *pt, PtTransition *piece, const uint32_t *complements) {
    for (uint32_t i = 0; i < piece->box.count; i++) {
        const Demand demand = piece->box.items[i];
        const Tokens bound = pt->places.items[demand.place].bound;
        vec_push(&pt->demands, (Demand){demand.place, demand.least, TOKENS_MAX});
        if (demand.most < bound) {
            vec_push(&pt->demands,
                     (Demand){complements[demand.place], bound - demand.most, TOKENS_MAX});
        }
    }
    for (uint32_t i = 0; i < piece->change.count; i++) {
        const Arc arc = piece->change.items[i];
        vec_push(&pt->change, arc);
        if (complements[arc.place] != NO_INDEX) {
            vec_push(&pt->change, (Arc){complements[arc.place], -arc.weight});
        }
    }
    const bool fits = pt_set_arcs(pt, piece);
    ASSERT(fits); // no place comes twice in the change
}

static bool remove_inhibitors(PtNet *pt) {
    const size_t place_count = pt->places.count;
    bool *tested = arena_new(&pt->export->arena, bool, place_count);
    bool any = false;
    for (size_t t = 0; t < pt->transitions.count; t++) {
        const Box box = pt->transitions.items[t].box;
        for (uint32_t i = 0; i < box.count; i++) {
            tested[box.items[i].place] |= box.items[i].most < TOKENS_MAX;
            any |= box.items[i].most < TOKENS_MAX;
        }
    }
    if (!any || !bound_tested_places(pt, tested)) {
        return !any;
    }
    uint32_t *complements = arena_new(&pt->export->arena, uint32_t, place_count);
    for (size_t p = 0; p < place_count; p++) {
        PtPlace place = pt->places.items[p];
        place.initial = place.bound - place.initial;
        complements[p] = tested[p] ? pt_add_place(pt, place.name, "room", place) : NO_INDEX;
    }
    for (size_t t = 0; t < pt->transitions.count; t++) {
        use_complements(pt, &pt->transitions.items[t], complements);
    }
    return true;
}

static void give_names(PtNet *pt) {
    Export *export = pt->export;
    SCOPED(unique_names) UniqueNames names = {0};
    for (size_t p = 0; p < pt->places.count; p++) {
        PtPlace *place = &pt->places.items[p];
        place->name = arena_string(&export->arena, unique_name(&names, place->name));
    }
    unique_names_free(&names);
    for (size_t t = 0; t < pt->transitions.count; t++) {
        PtTransition *piece = &pt->transitions.items[t];
        const char *name =
            piece->binding == NO_INDEX
                ? export->model->transitions.items[piece->transition].name
                : export_binding_name(export, plain_net_origin(&export->plain, piece->binding));
        piece->name = arena_string(&export->arena, unique_name(&names, name));
    }
}

static void warn_of_claims(Export *export) {
    const Model *model = export->model;
    if (model->claims.count) {
        diagnose_warning(export->diagnostics, model->claims.items[0].span,
                         "%s has no room for claims, so they are left out", export->format->name);
    }
    if (model->waivers.count) {
        diagnose_warning(export->diagnostics, model->waivers.items[0].span,
                         "%s has no room for waivers or final markings, so they are left out",
                         export->format->name);
    }
}

static bool make(PtNet *pt, unsigned keeps) {
    Export *export = pt->export;
    const uint32_t own_places = net_first_input(&export->model->net);
    const bool splits = pt->has_priorities && !(keeps & KEEP_PRIORITIES);
    if (!pt_net_lower(pt) || (splits && !remove_priorities(pt)) || !weights_fit(pt)) {
        return false;
    }
    if (has_split_transitions(pt)) {
        drop_dead_pieces(pt);
    }
    restore_empty_transitions(pt);
    if (!(keeps & KEEP_INHIBITORS) && (!remove_inhibitors(pt) || !weights_fit(pt))) {
        return false;
    }
    give_names(pt);
    export_warn_of_controller(export);
    export_warn_of_lowering(export);
    warn_of_claims(export);
    if (splits) {
        diagnose_warning(export->diagnostics, (Span){0},
                         "%s has no priorities, so tests on places take their place",
                         export->format->name);
    }
    if (pt->places.count > own_places) {
        const PtPlace *added = &pt->places.items[own_places];
        diagnose_warning(export->diagnostics, added->span,
                         "%s needs extra places, such as '%s', for capacities, tests or order; the "
                         "graph is the same, but token totals differ",
                         export->format->name, added->name);
    }
    return true;
}

bool pt_net_export(Export *export, unsigned keeps, void (*write)(Export *export, const PtNet *pt)) {
    if (!export_find_plain_net(export)) {
        return false;
    }
    PtNet pt = {export, .has_priorities = graph_has_conflicts(&export->plain.net, GRAPH_NET)};
    const bool made = make(&pt, keeps);
    if (made) {
        write(export, &pt);
    }
    vec_free(&pt.places);
    vec_free(&pt.transitions);
    vec_free(&pt.demands);
    vec_free(&pt.change);
    return made;
}
