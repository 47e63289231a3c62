// The flat net as JSON, for the page's token game. assets/rules.js describes the layout. Token
// counts are strings, since they may not fit a JavaScript number.
#include <inttypes.h>

#include "analysis/net/word.h"
#include "compiler/review/report/report_json.h"
#include "compiler/review/wording.h"

enum { LARGEST_GAME = 100000, MOST_TRACE_STEPS = 10000, MOST_STEPS_IN_ALL = 1000000 };

json_t *tokens_json(Tokens count) {
    return json_sprintf("%" PRId64, count);
}

json_t *text_json(Page *page) {
    json_t *text = json_string(strbuf_text(&page->text));
    strbuf_truncate(&page->text, 0);
    return text ? text : json_string("?");
}

static json_t *indices_json(const uint32_t *items, size_t count) {
    json_t *array = json_array();
    for (size_t i = 0; i < count; i++) {
        json_array_append_new(array, json_integer(items[i]));
    }
    return array;
}

static json_t *arcs_json(Arcs arcs) {
    json_t *array = json_array();
    for (uint32_t i = 0; i < arcs.count; i++) {
        json_array_append_new(
            array, json_pack("[io]", (int)arcs.items[i].place, tokens_json(arcs.items[i].weight)));
    }
    return array;
}

// A queue with one colour has no order to keep.
static void add_order(json_t *array, const Net *net, const QueueArc *arc) {
    if (net->queues[arc->queue].colours > 1) {
        json_array_append_new(array, json_pack("{ss si so si so}", "kind", "order", "queue",
                                               (int)arc->queue, "match",
                                               indices_json(arc->match, arc->match_length), "take",
                                               (int)arc->take_length, "put",
                                               indices_json(arc->put, arc->put_length)));
    }
}

// Those from here to effects_json add what they write to `size`, and stop once it is too large.
static json_t *predicate_json(const Predicate *predicate, uint64_t *size) {
    static const char *const KINDS[] = {
        [PREDICATE_NOT] = "not", [PREDICATE_ALL] = "all", [PREDICATE_ANY] = "any"};
    ASSERT(predicate->kind != PREDICATE_WORD); // no condition sees the order in a queue
    *size += 1 + (uint64_t)predicate->terms.count;
    if (predicate->kind == PREDICATE_AT_MOST) {
        return json_pack("{ss so so}", "kind", "atMost", "terms", arcs_json(predicate->terms),
                         "constant", tokens_json(predicate->constant));
    }
    json_t *parts = json_array();
    for (uint32_t i = 0; i < predicate->part_count && *size <= LARGEST_GAME; i++) {
        json_array_append_new(parts, predicate_json(predicate->parts[i], size));
    }
    return json_pack("{ss so}", "kind", KINDS[predicate->kind], "parts", parts);
}

static json_t *alternatives_json(Alternatives alternatives, uint64_t *size) {
    *size += alternatives.count;
    return json_pack("{ss so}", "kind", "alternatives", "arcs",
                     arcs_json((Arcs){alternatives.items, alternatives.count}));
}

static json_t *assignment_json(const Net *net, Assignment assignment, uint64_t *size) {
    json_t *pieces = json_array();
    for (uint32_t i = 0; i < assignment.piece_count && *size <= LARGEST_GAME; i++) {
        const ValuePiece piece = assignment.pieces[i];
        json_array_append_new(pieces, json_pack("{so so so}", "condition",
                                                predicate_json(piece.condition, size), "terms",
                                                arcs_json(piece.terms), "constant",
                                                tokens_json(piece.constant)));
        *size += piece.terms.count;
    }
    return json_pack("{ss si so so}", "kind", "set", "place", (int)assignment.place, "highest",
                     tokens_json(net_highest_value(net, assignment.place)), "pieces", pieces);
}

static json_t *tests_json(const Net *net, const Binding *binding, uint64_t *size) {
    json_t *array = json_array();
    for (const Test *test = binding->tests; test < binding->tests + binding->test_count; test++) {
        switch (test->kind) {
        case TEST_TOKENS:
            json_array_append_new(
                array, json_pack("{ss so}", "kind", "tokens", "arcs", arcs_json(test->tokens)));
            *size += test->tokens.count;
            break;
        case TEST_INHIBITOR:
        case TEST_CAPACITY:
            json_array_append_new(array,
                                  json_pack("{ss si si so}", "kind", "limit", "first",
                                            (int)test->limit.first, "count", (int)test->limit.count,
                                            "most", tokens_json(test->limit.most)));
            *size += 1;
            break;
        case TEST_ORDER:
            add_order(array, net, test->order);
            break;
        case TEST_ALTERNATIVES:
            json_array_append_new(array, alternatives_json(test->alternatives, size));
            break;
        case TEST_CONDITION:
        case TEST_ROOM:
            json_array_append_new(array, json_pack("{ss so}", "kind", "condition", "condition",
                                                   predicate_json(test->condition, size)));
            break;
        }
    }
    return array;
}

static json_t *effects_json(const Net *net, const Binding *binding, uint64_t *size) {
    json_t *array = json_array();
    for (uint32_t i = 0; i < binding->effect_count; i++) {
        const Effect *effect = &binding->effects[i];
        switch (effect->kind) {
        case EFFECT_TOKENS:
            json_array_append_new(
                array, json_pack("{ss so}", "kind", "tokens", "arcs", arcs_json(effect->change)));
            *size += effect->change.count;
            break;
        case EFFECT_ORDER:
            add_order(array, net, effect->order);
            break;
        case EFFECT_TAKE_FIRST:
            json_array_append_new(array, alternatives_json(effect->alternatives, size));
            break;
        case EFFECT_CLEAR: {
            const Clearing cleared = effect->cleared;
            json_array_append_new(
                array, json_pack("{ss si si si}", "kind", "clear", "first", (int)cleared.first,
                                 "count", (int)cleared.count, "queue",
                                 cleared.queue == NO_INDEX ? -1 : (int)cleared.queue));
            *size += 1;
            break;
        }
        case EFFECT_SET:
            json_array_append_new(array, assignment_json(net, effect->assignment, size));
            break;
        }
    }
    return array;
}

static json_t *needs_json(const Binding *binding) {
    json_t *array = json_array();
    for (uint32_t i = 0; i < binding->wait_count; i++) {
        json_array_append_new(array,
                              indices_json(binding->waits[i].events, binding->waits[i].count));
    }
    return array;
}

static json_t *bindings_json(Page *page, uint64_t *size) {
    const Net *net = page->gate->net;
    json_t *array = json_array();
    for (uint32_t i = 0; i < net->binding_count && *size <= LARGEST_GAME; i++) {
        const Binding *binding = &net->bindings[i];
        json_t *tests = tests_json(net, binding, size);
        json_t *effects = effects_json(net, binding, size);
        name_binding(&page->text, page->model, i);
        json_array_append_new(
            array,
            json_pack("{so si si si so so so sb so}", "name", text_json(page), "transition",
                      (int)binding->transition, "choice", (int)binding->choice, "priority",
                      (int)binding->priority, "tests", tests, "effects", effects, "needs",
                      needs_json(binding), "waits", binding->guarded || binding->delay_ms,
                      "preempters", indices_json(binding->preempters, binding->preempter_count)));
    }
    return array;
}

static json_t *outputs_json(Page *page, uint64_t *size) {
    json_t *array = json_array();
    for (size_t i = 0; i < page->model->outputs.count && *size <= LARGEST_GAME; i++) {
        const Output *output = &page->model->outputs.items[i];
        strbuf_add(&page->text, output->name);
        json_array_append_new(array, json_pack("{so so}", "name", text_json(page), "condition",
                                               predicate_json(output->condition, size)));
    }
    return array;
}

static json_t *values_json(Page *page, PlaceKind kind, uint64_t *size) {
    const Model *model = page->model;
    json_t *array = json_array();
    for (size_t i = 0; i < model->places.count && *size <= LARGEST_GAME; i++) {
        const Place *place = &model->places.items[i];
        if (place->kind != kind) {
            continue;
        }
        const Tokens highest = net_highest_value(&model->net, place->first);
        const bool has_names = !place->values || place->values->kind == COLOUR_NAMED;
        json_t *names = json_array();
        for (Tokens number = 0; has_names && number <= highest; number++) {
            name_value(&page->text, model, place->first, number);
            json_array_append_new(names, text_json(page));
        }
        *size += json_array_size(names);
        strbuf_add(&page->text, place->name);
        json_array_append_new(array, json_pack("{so si si so so so sb}", "name", text_json(page),
                                               "node", (int)i, "place", (int)place->first, "low",
                                               tokens_json(place_lowest_value(place)), "highest",
                                               tokens_json(highest), "names", names, "isTruth",
                                               !place->values));
    }
    return array;
}

static json_t *places_json(Page *page) {
    const Model *model = page->model;
    json_t *array = json_array();
    for (size_t i = 0; i < model->places.count && model->places.items[i].kind == PLACE_TOKENS;
         i++) {
        const Place *place = &model->places.items[i];
        json_t *colours = json_array();
        for (uint32_t value = 0; place->colour && value < place->count; value++) {
            name_colour_value(&page->text, place->colour, value);
            json_array_append_new(colours, text_json(page));
        }
        strbuf_add(&page->text, place->name);
        const bool ordered = place->queue != NO_INDEX && place->count > 1;
        json_array_append_new(array, json_pack("{so si so si}", "name", text_json(page), "first",
                                               (int)place->first, "colours", colours, "queue",
                                               ordered ? (int)place->queue : -1));
    }
    return array;
}

json_t *order_json(const Net *net, uint32_t queue, const Tokens *marking) {
    const Queue *shape = &net->queues[queue];
    SCOPED(memory) uint32_t *colours = memory_new(shape->capacity, sizeof *colours);
    const Tokens word = shape->colours > 1 ? marking[net->place_count + queue] : 0;
    return indices_json(colours, word_decode(shape, word, colours));
}

static json_t *queues_json(Page *page) {
    const Net *net = page->gate->net;
    json_t *array = json_array();
    for (uint32_t i = 0; i < net->queue_count; i++) {
        const char *kind = queue_word(model_place_of(page->model, net->queues[i].first));
        json_array_append_new(
            array, json_pack("{ss so}", "kind", kind, "initial", order_json(net, i, net->initial)));
    }
    return array;
}

// Appends steps until there are `most`, and returns whether all fitted.
static bool add_steps(json_t *steps, const Trace *trace, size_t most) {
    for (size_t r = 0; r < trace->runs.count; r++) {
        const TraceRun run = trace->runs.items[r];
        for (size_t i = 0; (Tokens)(i / run.length) < run.repeats; i++) {
            if (json_array_size(steps) == most) {
                return false;
            }
            json_array_append_new(steps,
                                  json_integer(trace->steps.items[run.first + i % run.length]));
        }
    }
    return true;
}

static json_t *traces_json(Page *page) {
    json_t *traces = json_object();
    size_t room = MOST_STEPS_IN_ALL;
    for (size_t i = 0; i < page->gate->check_count; i++) {
        const Check *check = &page->gate->checks[i];
        if (!check->trace || check->story) {
            continue;
        }
        const size_t most = MIN(room, MOST_TRACE_STEPS);
        const bool pumps = check->answer && check->answer->pump.runs.count;
        json_t *steps = json_array();
        bool whole = add_steps(steps, check->trace, most);
        const int repeat_from = pumps && whole ? (int)json_array_size(steps) : -1;
        whole = whole && (!pumps || add_steps(steps, &check->answer->pump, most));
        room -= json_array_size(steps);
        name_check(page, i);
        json_object_set_new(traces, arena_printf(&page->arena, "%zu", i),
                            json_pack("{so so si sb sb sb}", "name", text_json(page), "steps",
                                      steps, "repeatFrom", repeat_from, "whole", whole,
                                      "controller", check->graph == GRAPH_CONTROLLER, "failed",
                                      check->holds == TRUTH_NO));
    }
    return traces;
}

// With no `<` in it, nothing can end the script element or start a comment.
static int add_escaped(const char *bytes, size_t length, void *out) {
    for (size_t i = 0; i < length; i++) {
        strbuf_add_bytes(out, bytes[i] == '<' ? "\\u003c" : &bytes[i], bytes[i] == '<' ? 6 : 1);
    }
    return 0;
}

StrBuf game_data(Page *page) {
    const Net *net = page->gate->net;
    StrBuf text = {0};
    uint64_t size = (uint64_t)net->place_count + net->binding_count;
    json_t *data = json_object();
    json_object_set_new(data, "bindings", bindings_json(page, &size));
    json_object_set_new(data, "variables", values_json(page, PLACE_VARIABLE, &size));
    json_object_set_new(data, "inputs", values_json(page, PLACE_INPUT, &size));
    json_object_set_new(data, "outputs", outputs_json(page, &size));
    if (size > LARGEST_GAME) {
        json_decref(data);
        return text;
    }
    json_t *initial = json_array();
    for (uint32_t p = 0; p < net->place_count; p++) {
        json_array_append_new(initial, tokens_json(net->initial[p]));
    }
    json_object_update_new(
        data, json_pack("{sb so so so so so so}", "ordered", net->schedule == SCHEDULE_ORDERED,
                        "places", places_json(page), "initial", initial, "queues",
                        queues_json(page), "turns", indices_json(net->turns, net->binding_count),
                        "traces", traces_json(page), "stories", stories_json(page)));
    json_dump_callback(data, add_escaped, &text, JSON_COMPACT | JSON_ENSURE_ASCII);
    json_decref(data);
    return text;
}
