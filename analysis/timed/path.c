#include "analysis/timed/path.h"

#include "analysis/engine/tuning.h"

// The skip leads from the same fast clocks, and from any slow ones, to a part of the same zone.
static bool repeat_skip(Zone zone, Stage like) {
    bool possible = true;
    for (uint32_t clock = 1; possible && clock < zone.size; clock++) {
        possible = like.skip->is_slow[clock] || zone_fix(zone, clock, zone_least(like.zone, clock));
    }
    if (possible) {
        zone_shift(zone, like.skip->is_slow, like.skip->time);
    }
    return possible;
}

bool path_extend(Path *path, const Automaton *automaton, Stage like, Arena *arena) {
    SCOPED(vec) BoundVec room = {0};
    Zone zone = vec_last(path).zone;
    if (like.skip ? !repeat_skip(zone = zone_copy(&room, zone), like)
                  : !zone_after(zone, &like.edge->clocks, &room, &zone)) {
        return false;
    }
    budget_spend(automaton->budget, 100 + 4 * zone_area(zone));
    like.zone = zone_keep(arena, zone);
    vec_push(path, like);
    return true;
}

// From the clocks after an edge to the least that they can have been before it. Returns the wait.
static Bound step_back(Zone source, const ClockMove *move, const Bound *after, Bound *before,
                       BoundVec *room) {
    ClockMove unnumbered = *move;
    unnumbered.sources = NULL;
    Zone stepping;
    const bool possible = zone_after(source, &unnumbered, room, &stepping);
    ASSERT(possible);
    Bound wait = move->shortest_wait;
    for (uint32_t i = 1; i < source.size; i++) {
        before[i] = zone_least(stepping, i);
        for (uint32_t a = 1; a < move->size; a++) {
            if (move->sources[a]) {
                before[i] = MAX(before[i], after[a] - ZONE_AT(stepping, move->sources[a], i));
            }
        }
        wait = MAX(wait, before[i] - zone_most(source, i));
    }
    for (uint32_t i = 1; i < source.size; i++) {
        before[i] -= wait;
    }
    return wait;
}

Bound *path_waits(const Path *path, Zone end) {
    Bound *waits = memory_new(path->count, sizeof *waits);
    SCOPED(vec) BoundVec room = {0};
    SCOPED(vec) BoundVec after = {0};
    SCOPED(vec) BoundVec before = {0};
    ASSERT(end.size);
    for (uint32_t i = 0; i < end.size; i++) {
        vec_push(&after, zone_least(end, i));
    }
    for (size_t at = path->count; at-- > 1;) {
        const Stage *stage = &path->items[at];
        if (stage->skip) {
            for (uint32_t i = 1; i < stage->zone.size; i++) {
                after.items[i] -= stage->skip->is_slow[i] ? stage->skip->time : 0;
            }
            continue;
        }
        const Zone source = path->items[at - 1].zone;
        vec_reserve(&before, source.size);
        waits[at] = step_back(source, &stage->edge->clocks, after.items, before.items, &room);
        const BoundVec spare = after;
        after = before;
        before = spare;
    }
    return waits;
}

// The event of the unknown post that has this many others before it, as the edges after `at` tell.
static uint32_t revealed_event(const Path *path, size_t at, const InboxLayout *inbox,
                               size_t earlier) {
    for (at++; at < path->count; at++) {
        const TimedEdge *edge = path->items[at].edge;
        for (uint32_t i = 0; edge && i < edge->reveal_count; i++) {
            if (edge->reveals[i] >= inbox->first_event && edge->reveals[i] < inbox->end_event &&
                !earlier--) {
                return edge->reveals[i];
            }
        }
    }
    return inbox->uncounted_event;
}

static void tell_posts(const Path *path, size_t at, const Automaton *automaton, Story *story) {
    const TimedEdge *edge = path->items[at].edge;
    const InboxLayout *inbox = automaton_inbox_of(automaton, edge->step.subject);
    size_t earlier = 0;
    for (uint32_t i = 0; edge->unknown_posts && i < inbox->room; i++) {
        earlier += path->items[at - 1].location->state.posts[inbox->offset + i] == LETTER_UNKNOWN;
    }
    for (uint32_t i = 0; i < edge->unknown_posts; i++) {
        story_add(story, (StoryMove){MOVE_POST, revealed_event(path, at, inbox, earlier + i), 0});
    }
    if (!edge->posts_only_unknown) {
        story_add(story, (StoryMove){MOVE_POST, edge->step.subject, 0});
    }
}

// Whether an idle step that waits no time can go untold: it changes nothing, or the idle steps that
// follow begin with just such a one.
static bool goes_without_saying(const Path *path, const Bound *waits, size_t at, size_t end,
                                const Query *query) {
    if (waits[at] || at + 1 == end || query_counts_steps(query)) {
        return false;
    }
    const Stage *stage = &path->items[at];
    return stage[-1].location == stage->location ||
           (!stage->edge->clocks.longest_wait && stage[1].edge &&
            stage[1].edge->step.kind == ROUTE_IDLE && waits[at + 1] && !stage->edge->move_count &&
            !stage[1].edge->move_count && !stage[1].edge->reveal_count);
}

void path_tell(const Path *path, const Bound *waits, size_t first, size_t end,
               const Automaton *automaton, Story *story) {
    for (size_t at = first; at < end; at++) {
        const Stage *stage = &path->items[at];
        if (stage->skip) {
            story_add_part(story, stage->skip->moves, stage->skip->length, stage->skip->repeats);
            continue;
        }
        const RouteStep step = stage->edge->step;
        if (step.kind == ROUTE_IDLE &&
            goes_without_saying(path, waits, at, end, automaton->spec.query)) {
            continue;
        }
        story_add_part(story, stage->edge->moves, stage->edge->move_count, 1);
        switch (step.kind) {
        case ROUTE_POST:
            tell_posts(path, at, automaton, story);
            break;
        case ROUTE_FIRE:
            story_add(story, (StoryMove){MOVE_FIRE, step.subject, (uint64_t)waits[at]});
            break;
        case ROUTE_IDLE:
            story_add(story, (StoryMove){MOVE_IDLE, 0, (uint64_t)waits[at]});
            break;
        case ROUTE_TRIGGER:
            break;
        }
    }
}

Story path_round(const Path *path, const Bound *waits, size_t first, size_t end,
                 const Automaton *automaton) {
    SCOPED(story) Story folded = {0};
    path_tell(path, waits, first, end, automaton, &folded);
    Story round = {0};
    for (size_t i = 0; i < folded.parts.count; i++) {
        const StoryPart part = folded.parts.items[i];
        if (part.repeats > 1 && round.moves.count + part.repeats * part.length > LONGEST_ROUND) {
            story_free(&round);
            break;
        }
        for (uint64_t k = 0; k < part.repeats; k++) {
            story_add_part(&round, folded.moves.items + part.first, part.length, 1);
        }
    }
    budget_spend(automaton->budget, 10 * round.moves.count);
    return round;
}

static Bound *latest_waits(const Path *path, const Automaton *automaton, Zone end) {
    SCOPED(vec) BoundVec room = {0};
    const Zone latest = zone_copy(&room, end);
    const uint32_t watch = latest.size - 1;
    if (vec_last(path).location->state.watching && automaton->spec.query->kind == QUERY_DELAY_MS &&
        zone_most(latest, watch) != UNBOUNDED) {
        zone_fix(latest, watch, zone_most(latest, watch));
    }
    return path_waits(path, latest);
}

Story path_story(const Path *path, const Automaton *automaton, Zone end) {
    SCOPED(memory) Bound *waits = latest_waits(path, automaton, end);
    Story story = {0};
    path_tell(path, waits, 1, path->count, automaton, &story);
    const Query *query = automaton->spec.query;
    if (query->kind == QUERY_MARKING && query->condition) {
        story_end_with_inputs(&story, automaton->spec.machine, query->condition);
    }
    story_drop_idle_inputs(&story, automaton->spec.machine->net);
    return story;
}

static Story try_loop(const Path *path, const Bound *waits, size_t first, size_t end,
                      const Automaton *automaton) {
    Story story = {0};
    SCOPED(story) Story loop = path_round(path, waits, first, end, automaton);
    path_tell(path, waits, 1, first, automaton, &story);
    story_add_part(&story, loop.moves.items, loop.moves.count, FOR_EVER);
    const Machine *machine = automaton->spec.machine;
    story_drop_idle_inputs(&story, machine->net);
    const StoryValue told = query_value_of(automaton->spec.query, machine, &story);
    budget_spend(automaton->budget, end * (200 + 10 * (uint64_t)machine->net->binding_count));
    if (!told.replays || told.value != FOR_EVER) {
        story_free(&story);
    }
    return story;
}

// The zones repeat, but the waits may need some rounds to settle, and several for each repeat.
Story path_endless_story(Path *path, size_t loop_start, const Automaton *automaton) {
    SCOPED(arena) Arena arena = {0};
    const size_t length = path->count - loop_start;
    Story story = {0};
    for (size_t rounds = 4; rounds <= MOST_LOOP_ROUNDS && !story.moves.count; rounds *= 4) {
        while (path->count < loop_start + rounds * length) {
            if (automaton->budget->stop ||
                !path_extend(path, automaton, path->items[path->count - length], &arena)) {
                return story;
            }
        }
        SCOPED(memory) Bound *waits = latest_waits(path, automaton, vec_last(path).zone);
        const size_t starts[] = {0, 1, rounds / 2};
        for (size_t k = 0; k < COUNT_OF(starts) * (rounds / 2) && !story.moves.count; k++) {
            const size_t first = loop_start + starts[k % COUNT_OF(starts)] * length;
            story = try_loop(path, waits, first, first + (1 + k / COUNT_OF(starts)) * length,
                             automaton);
        }
    }
    return story;
}
