// What a harness gives the controller in a marking: values of the inputs, and for an edge with
// `on a | b`, the events to post.
#include "analysis/lowering/free_inputs.h"
#include "compiler/emit/parts.h"

// With no more settings of the inputs than this, each is tried.
enum { FEW_SETTINGS = 64, MOST_SETTINGS = 4096, MOST_OPTIONS = 4096 };

bool inputs_are_few(const Net *net) {
    Tokens settings = 1;
    for (uint32_t p = net_first_input(net); settings <= FEW_SETTINGS && p < net->place_count; p++) {
        settings *= net_highest_value(net, p) + 1;
    }
    return settings <= FEW_SETTINGS;
}

typedef struct {
    const Net *net;
    InputSettings settings;
} Collector;

static bool add_setting(Collector *collector, const Tokens *marking) {
    const Net *net = collector->net;
    const Tokens *inputs = marking + net_first_input(net);
    const size_t bytes = net->input_count * sizeof *inputs;
    Map *values = &collector->settings.values;
    if (values->entries.count < MOST_SETTINGS) {
        map_add(values, inputs, bytes);
    }
    return map_find_bytes(values, inputs, bytes) != NO_INDEX;
}

static void add_edge_setting(void *context, uint32_t binding, const Tokens *marking) {
    (void)binding;
    Collector *collector = context;
    collector->settings.complete &= add_setting(collector, marking);
}

static void add_every_setting(Collector *collector, Tokens *marking) {
    const Net *net = collector->net;
    for (uint32_t place = 0; place < net->place_count;) {
        add_setting(collector, marking);
        for (place = net_first_input(net);
             place < net->place_count && ++marking[place] > net_highest_value(net, place);
             place++) {
            marking[place] = 0;
        }
    }
}

// The nearest setting that meets the predicate, and those that differ by 1 in one of its inputs.
static void add_boundary(Collector *collector, const Predicate *predicate, const Tokens *from) {
    const Net *net = collector->net;
    SCOPED(memory) Tokens *marking = marking_copy(net, from);
    if (!inputs_satisfy(net, predicate, marking)) {
        return;
    }
    add_setting(collector, marking);
    SCOPED(vec) IndexVec places = {0};
    predicate_list_places(predicate, &places);
    for (size_t i = 0; i < places.count; i++) {
        const uint32_t place = places.items[i];
        const Tokens value = marking[place];
        for (Tokens step = -1; place >= net_first_input(net) && step <= 1; step += 2) {
            marking[place] = MAX(MIN(value + step, net_highest_value(net, place)), 0);
            add_setting(collector, marking);
        }
        marking[place] = value;
    }
}

static void add_boundaries(Collector *collector, const Tokens *marking) {
    const Net *net = collector->net;
    add_setting(collector, marking);
    for (uint32_t b = 0; b < net->binding_count; b++) {
        const Binding *binding = &net->bindings[b];
        if (binding->choice == b && binding_tests_inputs(net, binding) &&
            binding_is_enabled_but_for_inputs(net, b, marking)) {
            SCOPED(arena) Arena arena = {0};
            add_boundary(collector, binding_condition(binding), marking);
            add_boundary(collector, predicate_not(&arena, binding_condition(binding)), marking);
        }
    }
}

InputSettings input_settings_choose(const Net *net, const Tokens *marking) {
    Collector collector = {net, {.complete = true}};
    SCOPED(memory) Tokens *copy = marking_copy(net, marking);
    marking_clear_inputs(net, copy);
    if (inputs_are_few(net)) {
        add_every_setting(&collector, copy);
        return collector.settings;
    }
    add_setting(&collector, copy);
    collector.settings.work =
        free_inputs_visit(net, GRAPH_CONTROLLER, copy, add_edge_setting, &collector);
    add_boundaries(&collector, copy);
    for (uint32_t place = net_first_input(net); place < net->place_count; place++) {
        copy[place] = net_highest_value(net, place);
    }
    add_boundaries(&collector, copy);
    return collector.settings;
}

void input_settings_free(InputSettings *settings) {
    map_free(&settings->values);
}

// Whether one event for each wait of `binding`, as `options` picks them, is enough for `rival`.
static bool options_serve(const Binding *binding, uint32_t options, const Binding *rival) {
    bool serves = true;
    for (const EventWait *need = rival->waits; serves && need < rival->waits + rival->wait_count;
         need++) {
        serves = false;
        for (uint32_t i = 0, rest = options; i < binding->wait_count; i++) {
            const EventWait wait = binding->waits[i];
            for (uint32_t k = 0; k < need->count; k++) {
                serves |= need->events[k] == wait.events[rest % wait.count];
            }
            rest /= wait.count;
        }
    }
    return serves;
}

uint32_t event_options_choose(const Net *net, const uint32_t *fireable, uint32_t position) {
    const Binding *binding = &net->bindings[fireable[position]];
    if (!binding_has_event_options(binding)) {
        return 0;
    }
    uint64_t count = 1;
    for (uint32_t i = 0; i < binding->wait_count; i++) {
        count = MIN(count * binding->waits[i].count, MOST_OPTIONS);
    }
    for (uint32_t options = 0; options < count; options++) {
        bool loses = false;
        for (uint32_t i = 0; !loses && i < position; i++) {
            const Binding *rival = &net->bindings[fireable[i]];
            loses = binding_waits_only_for_events(rival) &&
                    firing_comes_first(net, rival, binding) &&
                    options_serve(binding, options, rival);
        }
        if (!loses) {
            return options;
        }
    }
    return NO_INDEX;
}
