// Arcs and single inhibitors become effects. The guard takes the rest: limits over several places,
// and that no binding which would pre-empt this one is enabled. A guard that reaches high makes its
// move start high, where saturation gains least, so rivals that the structure rules out are left
// out.
#include "analysis/symbolic/rules.h"

#include "analysis/net/plain.h"

enum { ARC_WORK = 60, RIVAL_WORK = 5, CONFLICT_WORK = 80 };

typedef struct {
    uint64_t given; // a 1, then a bit for each need that the loser's tokens meet; 0 until it is set
    Condition disabled;
} Rival;

typedef struct {
    const Problem *problem;
    Moves *moves;
    Conditions *conditions;
    const Levels *levels;
    Budget *budget;
    LevelEffect *effects; // for each level, while one binding is compiled
    IndexVec touched;     // the levels that have one
    bool impossible;
    IndexVec winners; // the bindings that may pre-empt others, by turn
    Rival *rivals;    // for each binding, as it was last met
} Compiler;

static LevelEffect *effect_at(Compiler *compiler, uint32_t level) {
    if (!compiler->effects[level].level) {
        compiler->effects[level] = (LevelEffect){.most = TOKENS_MAX, .level = level};
        vec_push(&compiler->touched, level);
    }
    return &compiler->effects[level];
}

static const Variable *variable_at(const Compiler *compiler, uint32_t place) {
    return compiler->levels->at[compiler->levels->level_of[place]].variable;
}

// Whether the place's variable is its count. So it is for a queue with one colour.
static bool is_counted(const Compiler *compiler, uint32_t place) {
    const Variable *variable = variable_at(compiler, place);
    return variable && variable->place_count == 1;
}

static bool is_state(const Compiler *compiler, uint32_t place) {
    const Variable *variable = variable_at(compiler, place);
    return variable && variable->kind == VARIABLE_TOKEN;
}

// A state machine has one token at most. So a binding that needs or leaves two never fires, and
// one that only brings a token finds the machine empty.
static void add_state_arc(Compiler *compiler, Arc arc, bool is_input) {
    LevelEffect *effect = effect_at(compiler, compiler->levels->level_of[arc.place]);
    const Tokens value = compiler->levels->encoding->value_of[arc.place];
    const Tokens earlier = is_input ? effect->least : effect->least + effect->change;
    compiler->impossible |= arc.weight > 1 || earlier;
    effect->least = is_input ? value : effect->least;
    effect->most = effect->least;
    effect->change = is_input ? -value : value - effect->least;
}

static void add_arcs(Compiler *compiler, const PlainArcs *plain) {
    const uint32_t *level_of = compiler->levels->level_of;
    for (uint32_t i = 0; i < plain->pre.count; i++) {
        const Arc arc = plain->pre.items[i];
        if (is_counted(compiler, arc.place)) {
            LevelEffect *effect = effect_at(compiler, level_of[arc.place]);
            effect->least = arc.weight;
            effect->change = -arc.weight;
        } else if (is_state(compiler, arc.place)) {
            add_state_arc(compiler, arc, true);
        } else {
            condition_add(compiler->conditions, condition_tokens(compiler->conditions, arc, true));
        }
    }
    for (uint32_t i = 0; i < plain->post.count; i++) {
        const Arc arc = plain->post.items[i];
        if (is_counted(compiler, arc.place)) {
            effect_at(compiler, level_of[arc.place])->change += arc.weight;
        } else if (is_state(compiler, arc.place)) {
            add_state_arc(compiler, arc, false);
        }
    }
    const Net *net = compiler->problem->net;
    for (uint32_t i = 0; i < plain->queue_arc_count; i++) {
        const QueueArc *arc = &plain->queue_arcs[i];
        if (net->queues[arc->queue].colours > 1) {
            effect_at(compiler, level_of[net->place_count + arc->queue])->arc = arc;
        }
    }
}

static void add_limit(Compiler *compiler, TokenLimit limit) {
    if (limit.count == 1 && is_counted(compiler, limit.first)) {
        LevelEffect *effect = effect_at(compiler, compiler->levels->level_of[limit.first]);
        effect->most = MIN(limit.most, effect->most);
    } else {
        condition_add(compiler->conditions, condition_limit(compiler->conditions, limit, true));
    }
}

// A rival is met once for each binding that it pre-empts, and most of those give it the same
// tokens.
static Condition rival_is_disabled(Compiler *compiler, uint32_t rival, Arcs own) {
    const Binding *binding = &compiler->problem->net->bindings[rival];
    const Arcs needs = binding->plain->pre;
    uint64_t given = 1;
    for (uint32_t i = 0; i < needs.count; i++) {
        given = given << 1 | (arcs_weight(own, needs.items[i].place) >= needs.items[i].weight);
    }
    Rival *last = &compiler->rivals[rival];
    if (last->given != given || needs.count >= 64) {
        *last = (Rival){given, condition_disabled(compiler->conditions, binding, own)};
    }
    return last->disabled;
}

static void add_conflict(Compiler *compiler, uint32_t rival, const Binding *own) {
    const Problem *problem = compiler->problem;
    compiler->budget->work += CONFLICT_WORK;
    if (!structure_excludes(problem->structure, &problem->net->bindings[rival], own)) {
        condition_add(compiler->conditions, rival_is_disabled(compiler, rival, own->plain->pre));
    }
}

static void add_conflicts(Compiler *compiler, uint32_t loser) {
    const Problem *problem = compiler->problem;
    const Net *net = problem->net;
    const Binding *own = &net->bindings[loser];
    for (size_t i = 0; i < compiler->winners.count; i++) {
        const uint32_t winner = compiler->winners.items[i];
        const Binding *rival = &net->bindings[winner];
        if (!firing_comes_first(net, rival, own) || !budget_spend(compiler->budget, RIVAL_WORK)) {
            break;
        }
        if (firing_preempts(net, problem->graph, winner, loser)) {
            add_conflict(compiler, winner, own);
        }
    }
    for (uint32_t i = 0; i < firing_preempter_count(own, problem->graph); i++) {
        add_conflict(compiler, own->preempters[i], own);
    }
}

static Move compile(Compiler *compiler, uint32_t t) {
    const PlainArcs *plain = compiler->problem->net->bindings[t].plain;
    const size_t guard = condition_open(compiler->conditions);
    compiler->impossible = false;
    compiler->touched.count = 0;
    add_arcs(compiler, plain);
    for (uint32_t i = 0; i < plain->limit_count; i++) {
        add_limit(compiler, plain->limits[i]);
    }
    add_conflicts(compiler, t);

    vec_sort(&compiler->touched, compare_indices);
    Move move = compiler->impossible ? MOVE_BLOCKED : MOVE_DONE;
    for (size_t i = 0; i < compiler->touched.count; i++) {
        LevelEffect *effect = &compiler->effects[compiler->touched.items[i]];
        effect->rest = move;
        move = move_prepend(compiler->moves, *effect);
        effect->level = 0;
    }
    budget_spend(compiler->budget, ARC_WORK * (1 + compiler->touched.count));
    return move_guarded(compiler->moves, move, condition_close_all(compiler->conditions, guard));
}

static void list_winners(Compiler *compiler) {
    const Net *net = compiler->problem->net;
    for (uint32_t turn = 0; turn < net->binding_count; turn++) {
        const uint32_t t = net->turns[turn];
        const bool may_win =
            compiler->problem->graph == GRAPH_NET
                ? firing_preempts(net, GRAPH_NET, t, net->turns[net->binding_count - 1])
                : binding_waits_only_for_events(&net->bindings[t]);
        if (may_win) {
            vec_push(&compiler->winners, t);
        }
    }
}

// A counting sort. `buckets` holds each rule's bucket, or NO_INDEX to leave it out.
static RuleIndex sort_into_buckets(const SaturationRule *rules, const uint32_t *buckets,
                                   size_t count, uint32_t bucket_count, Arena *arena) {
    uint32_t *starts = arena_new(arena, uint32_t, (size_t)bucket_count + 2);
    SaturationRule *items = arena_new(arena, SaturationRule, count);
    for (size_t i = 0; i < count; i++) {
        if (buckets[i] != NO_INDEX) {
            starts[buckets[i] + 2]++;
        }
    }
    for (uint32_t bucket = 0; bucket < bucket_count; bucket++) {
        starts[bucket + 2] += starts[bucket + 1];
    }
    for (size_t i = 0; i < count; i++) {
        if (buckets[i] != NO_INDEX) {
            items[starts[buckets[i] + 1]++] = rules[i];
        }
    }
    return (RuleIndex){starts, items};
}

static bool changes_marking(const Compiler *compiler, SaturationRule rule) {
    const PlainArcs *plain = compiler->problem->net->bindings[rule.binding].plain;
    return plain->change.count || plain->queue_arc_count;
}

static bool is_handed_down(const Compiler *compiler, SaturationRule rule) {
    const LevelEffect *effect = &compiler->moves->entries.items[rule.move].effect;
    return compiler->levels->encoding->options.hands_down && changes_marking(compiler, rule) &&
           effect->level && effect->guard_level > effect->level;
}

static RuleIndex index_handed_down(const Compiler *compiler, const SaturationRule *items,
                                   size_t count, Arena *arena) {
    const uint32_t top = compiler->levels->count;
    SCOPED(memory) uint32_t *buckets = memory_new(count, sizeof *buckets);
    for (size_t i = 0; i < count; i++) {
        const uint32_t level = compiler->moves->entries.items[items[i].move].effect.level;
        buckets[i] = is_handed_down(compiler, items[i]) ? top - level : NO_INDEX;
    }
    const RuleIndex sorted = sort_into_buckets(items, buckets, count, top + 1, arena);
    count = sorted.starts[top + 1];
    for (size_t i = 0; i < count; i++) {
        buckets[i] = move_top(compiler->moves, sorted.items[i].move);
    }
    return sort_into_buckets(sorted.items, buckets, count, top + 1, arena);
}

typedef enum { KEY_ALL, KEY_SOURCE, KEY_TARGET } RuleKey;

static uint32_t bucket_of(const Compiler *compiler, const uint32_t *first_bucket,
                          SaturationRule rule, RuleKey key) {
    const LevelEffect *effect = &compiler->moves->entries.items[rule.move].effect;
    const uint32_t top = move_top(compiler->moves, rule.move);
    if (key != KEY_ALL && (!changes_marking(compiler, rule) || is_handed_down(compiler, rule))) {
        return NO_INDEX;
    }
    if (!top || effect->level != top ||
        compiler->levels->at[top].variable->kind != VARIABLE_TOKEN) {
        return first_bucket[top];
    }
    const Tokens value = effect->least + (key == KEY_TARGET ? effect->change : 0);
    ASSERT(value >= 0 && value <= compiler->levels->at[top].variable->place_count);
    return first_bucket[top] + 1 + (uint32_t)value;
}

static SaturationRules index_rules(const Compiler *compiler, const SaturationRule *items,
                                   size_t count, Arena *arena) {
    const Levels *levels = compiler->levels;
    uint32_t *first_bucket = arena_new(arena, uint32_t, (size_t)levels->count + 2);
    first_bucket[1] = 1;
    for (uint32_t level = 1; level <= levels->count; level++) {
        const Variable *variable = levels->at[level].variable;
        const uint32_t values = variable->kind == VARIABLE_TOKEN ? variable->place_count + 1 : 0;
        first_bucket[level + 1] = first_bucket[level] + 1 + values;
    }
    SaturationRules rules = {.first_bucket = first_bucket,
                             .handed_down = index_handed_down(compiler, items, count, arena)};
    SCOPED(memory) uint32_t *buckets = memory_new(count, sizeof *buckets);
    RuleIndex *indices[] = {&rules.all, &rules.by_source, &rules.by_target};
    for (RuleKey key = KEY_ALL; key <= KEY_TARGET; key++) {
        for (size_t i = 0; i < count; i++) {
            buckets[i] = bucket_of(compiler, first_bucket, items[i], key);
        }
        *indices[key] =
            sort_into_buckets(items, buckets, count, first_bucket[levels->count + 1], arena);
    }
    return rules;
}

SaturationRules rules_of_graph(const Problem *problem, Moves *moves, Arena *arena) {
    const Levels *levels = moves->levels;
    Compiler compiler = {.problem = problem,
                         .moves = moves,
                         .conditions = moves->conditions,
                         .levels = levels,
                         .budget = levels->forest->budget,
                         .effects = memory_new((size_t)levels->count + 1, sizeof(LevelEffect)),
                         .rivals = memory_new(problem->net->binding_count, sizeof(Rival))};
    list_winners(&compiler);
    SCOPED(vec) VEC(SaturationRule) found = {0};
    for (uint32_t t = 0; t < problem->net->binding_count && !compiler.budget->stop; t++) {
        const Move move = levels->encoding->never_fires[t] ? MOVE_BLOCKED : compile(&compiler, t);
        if (move != MOVE_BLOCKED) {
            vec_push(&found, (SaturationRule){move, t});
        }
    }
    const SaturationRules rules = index_rules(&compiler, found.items, found.count, arena);
    vec_free(&compiler.winners);
    vec_free(&compiler.touched);
    free(compiler.effects);
    free(compiler.rivals);
    return rules;
}
