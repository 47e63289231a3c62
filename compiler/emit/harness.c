// The test program of --harness. It defines a macro over each guard and body, includes the
// controller, and adds tables of the graph for the fixed driver in assets/harness.c.in. The tables
// come from the firing rule of the analysis, and not from the code under test. A net that is not
// plain also has harness_signals.c.
#include <inttypes.h>

#include "compiler/emit/parts.h"
#include "compiler/io/path.h"

// Roughly how many probes the driver of a net that is not plain makes for each of the plain one's.
enum { SIGNAL_PROBES = 4 };

// The real folder of a file that need not exist, with a final slash, or NULL.
static const char *folder_of(Plan *plan, const char *path) {
    const int length = (int)(path_file_name(path) - path);
    SCOPED(memory) char *real = realpath(plan_text(plan, "%.*s.", length, path), NULL);
    return real ? plan_text(plan, "%s%s", real, real[1] ? "/" : "") : NULL;
}

// The way from the harness to the controller. Without both folders, writing will fail anyway.
static const char *include_path(Plan *plan) {
    const char *from = folder_of(plan, plan->options->harness_path);
    const char *to = folder_of(plan, plan->options->source_path);
    StrBuf path = {0};
    if (from && to) {
        size_t shared = 0;
        for (size_t i = 0; from[i] && from[i] == to[i]; i++) {
            shared = from[i] == '/' ? i + 1 : shared;
        }
        for (const char *at = from + shared; *at; at++) {
            strbuf_add(&path, *at == '/' ? "../" : "");
        }
        strbuf_add(&path, to + shared);
    }
    strbuf_add(&path, path_file_name(plan->options->source_path));
    return strbuf_finish(&path, &plan->arena);
}

void replacement_free(Replacement *replacement) {
    strbuf_free(&replacement->names);
    strbuf_free(&replacement->before);
    strbuf_free(&replacement->after);
}

void put_replacement(Writer *writer, const char *name, Replacement *replacement, const char *call) {
    put(writer, "#define %s(%s) (%s%s%s)\n", name,
        replacement->names.length ? replacement->names.bytes + 2 : "",
        strbuf_text(&replacement->before), call, strbuf_text(&replacement->after));
}

static Replacement replacement_of(const Plan *plan, const Transition *transition,
                                  const Action *action, Piece piece) {
    StrBuf names = {0};
    StrBuf before = {0};
    StrBuf after = {0};
    strbuf_add(&names, plan->contexts[action->scope].type ? ", ctx" : "");
    for (size_t i = 0; i < transition->parameters.count; i++) {
        const Parameter *parameter = &transition->parameters.items[i];
        if (!action_takes_parameter(transition, action, piece, i)) {
            continue;
        }
        strbuf_printf(&names, ", p%zu", i);
        if (parameter->is_out) {
            strbuf_printf(&after, ", *(p%zu) = (%s)harness_out(%zuU, *(p%zu))", i,
                          parameter_type(parameter), i, i);
        } else {
            strbuf_printf(&before, "harness_see(%zuU, p%zu), ", i, i);
        }
    }
    for (size_t i = 0; i < action->values.count; i++) {
        if (action_takes_value(&action->values.items[i], piece)) {
            strbuf_printf(&names, ", v%zu", i);
            strbuf_printf(&before, "(void)(v%zu), ", i);
        }
    }
    return (Replacement){names, before, after};
}

static void put_replacements(Writer *writer, bool is_plain) {
    Plan *plan = writer->plan;
    size_t most_parameters = 0;
    uint32_t posted = 0;
    uint32_t delays = 0;
    for (uint32_t t = 0; t < plan->model->transitions.count; t++) {
        const Transition *transition = &plan->model->transitions.items[t];
        most_parameters = MAX(transition->parameters.count, most_parameters);
        for (size_t i = 0; i < transition->actions.count; i++) {
            const Action *action = &transition->actions.items[i];
            for (Piece piece = PIECE_GUARD; piece < PIECE_COUNT; piece++) {
                if (!action_text(action, piece).text || (is_plain && piece == PIECE_DELAY)) {
                    continue;
                }
                SCOPED(replacement)
                Replacement replacement = replacement_of(plan, transition, action, piece);
                if (!is_plain) {
                    add_signal_arguments(plan, t, i, piece, posted, &replacement);
                }
                put_replacement(writer, action_function(plan, t, i, piece), &replacement,
                                piece == PIECE_DELAY
                                    ? plan_text(plan, "harness_delay(%uU, %uU)", t, delays++)
                                    : plan_text(plan, "harness_%s(%uU, %zuU)",
                                                piece == PIECE_GUARD ? "guard" : "body", t, i));
            }
            posted += (uint32_t)action->posted.count;
        }
    }
    put_signal_replacements(writer);
    put(writer, "#define HARNESS_MOST_PARAMETERS %zuU\n", most_parameters);
}

// A number that stands for some of a transition's actions: the sum of their positions, from 1.
static size_t signature_of(const Transition *transition, Piece piece) {
    size_t sum = 0;
    for (size_t i = 0; i < transition->actions.count; i++) {
        sum += action_text(&transition->actions.items[i], piece).text ? i + 1 : 0;
    }
    return sum;
}

static const char *index_text(Plan *plan, uint32_t index) {
    return index == NO_INDEX ? "HARNESS_NONE" : plan_text(plan, "%u", index);
}

static void put_transitions(Writer *writer) {
    const Model *model = writer->plan->model;
    put(writer, "\nstatic const harness_transition harness_transitions[] = {\n");
    for (size_t t = 0; t < model->transitions.count; t++) {
        const Transition *transition = &model->transitions.items[t];
        put(writer, "{%u, %u, %zu, %zu, %zu}, // %s\n", transition->first, transition->count,
            transition->parameters.count, signature_of(transition, PIECE_GUARD),
            signature_of(transition, PIECE_BODY), writer->plan->transition_names[t]);
    }
    put(writer, "{0, 0, 0, 0, 0},\n};\n");
}

static void put_bindings(Writer *writer) {
    Plan *plan = writer->plan;
    Writer arguments = {.plan = plan, .depth = 1};
    Writer events = {.plan = plan, .depth = 1};
    size_t argument_count = 0;
    size_t event_count = 0;
    put(writer, "\nstatic const harness_binding harness_bindings[] = {\n");
    for (uint32_t b = 0; b < plan->net->binding_count; b++) {
        const Binding *binding = &plan->net->bindings[b];
        const Transition *transition = &plan->model->transitions.items[binding->transition];
        const uint32_t turn = plan->turn_of[b];
        put(writer, "{%u, %u, %s, %s, %zu, %zu, %u},\n", binding->transition, binding->choice,
            integer_literal(plan, binding->priority),
            index_text(plan, turn == NO_INDEX ? NO_INDEX : plan->turns.items[turn].timer),
            argument_count, event_count, binding->event_count);
        for (size_t i = 0; i < transition->parameters.count; i++, argument_count++) {
            const Parameter *parameter = &transition->parameters.items[i];
            const int64_t value =
                parameter_value(parameter, plan->model->binding_values.items[b][i]);
            put(&arguments, "{%s, HARNESS_%s},\n", integer_literal(plan, value),
                !parameter->is_out                    ? "IN"
                : transition_body_sets(transition, i) ? "OUT"
                                                      : "DRAWN");
        }
        for (uint32_t i = 0; i < binding->wait_count; i++) {
            for (uint32_t k = 0; k < binding->waits[i].count; k++, event_count++) {
                put(&events, "@_E_%s,\n", plan->event_names[binding->waits[i].events[k]]);
            }
        }
    }
    put(writer,
        "{0, 0, 0, 0, 0, 0, 0},\n};\n\nstatic const harness_argument harness_arguments[] = {\n");
    writer_append(writer, &arguments);
    put(writer, "{0, HARNESS_IN},\n};\n\nstatic const int harness_events[] = {\n");
    writer_append(writer, &events);
    put(writer, "0,\n};\n\nstatic const bool harness_transient[] = {\n");
    for (size_t i = 0; i < plan->model->events.count; i++) {
        put(writer, "%s,\n", plan->model->events.items[i].transient ? "true" : "false");
    }
    put(writer, "false,\n};\n");
}

// Cells are the places as the header numbers them, then the queues, then the timers.
static void put_observers(Writer *writer) {
    Plan *plan = writer->plan;
    put(writer, "\n#define HARNESS_QUEUES %uU\n#define HARNESS_TIMERS %uU\n",
        plan->net->queue_count, plan->timer_count);
    put(writer, "#define HARNESS_EVENTS %zuU\n#define HARNESS_RANDOM %d\n",
        plan->model->events.count, plan->net->schedule == SCHEDULE_RANDOM);
    put(writer, "\n// The colours in a queue as one number, with the oldest as its lowest digit.\n"
                "static uint64_t harness_word(const $_controller *m_, uint32_t queue_) {\n"
                "uint64_t word_ = 0U;\n(void)m_;\n(void)queue_;\n");
    for (uint32_t q = 0; q < plan->net->queue_count; q++) {
        const Place *place = queue_place(plan, q);
        if (place_has_ring(place)) {
            put(writer,
                "for (size_t i_ = $__queue_length(%s); (queue_ == %uU) && (i_ > 0U); i_--) {\n"
                "word_ = (word_ * %uU) + $__queue_colour(%s, i_ - 1U) + 1U;\n}\n",
                ring_member(plan, place), q, place->count, ring_arguments(plan, place));
        }
    }
    put(writer, "return word_;\n}\n");
}

static int compare_cells(const void *left, const void *right) {
    return ORDER_OF(((const Arc *)left)->place, ((const Arc *)right)->place);
}

static void list_cells(const Plan *plan, const SubgraphState *state, const uint32_t *numbers,
                       Tokens *marking, ArcVec *cells) {
    const Net *net = plan->net;
    const Arcs marked = state->cells;
    for (uint32_t i = 0; i < marked.count; i++) {
        const Arc cell = marked.items[i];
        marking[cell.place] = cell.weight;
        if (cell.place < plan->place_count) {
            vec_push(cells, (Arc){numbers[cell.place], cell.weight});
        } else if (cell.place < net->place_count ||
                   place_has_ring(queue_place(plan, cell.place - net->place_count))) {
            vec_push(cells, cell);
        }
    }
    for (size_t i = 0; plan->timer_count && i < plan->turns.count; i++) {
        const Turn *turn = &plan->turns.items[i];
        if (turn->timer != NO_INDEX && firing_enabled(net, turn->first, marking)) {
            vec_push(cells,
                     (Arc){net_cell_count(net) + turn->timer, (Tokens)turn->binding->delay_ms + 1});
        }
    }
    list_signal_cells(plan, marking, state->visited, cells);
    for (uint32_t i = 0; i < marked.count; i++) {
        marking[marked.items[i].place] = 0;
    }
    vec_sort(cells, compare_cells);
}

static void put_states(Writer *writer, const Subgraph *subgraph) {
    Plan *plan = writer->plan;
    uint32_t *numbers = arena_new(&plan->arena, uint32_t, plan->net->place_count);
    Tokens *marking = arena_new(&plan->arena, Tokens, net_cell_count(plan->net));
    for (uint32_t i = 0; i < plan->place_count; i++) {
        numbers[plan->places_in_order[i]] = i;
    }
    Writer states = {.plan = plan, .depth = 1};
    SCOPED(vec) ArcVec cells = {0};
    size_t written = 0;
    put(writer, "\n// The cells that are not 0, a marking a line.\n"
                "static const harness_cell harness_cells[] = {\n");
    for (size_t s = 0; s < subgraph->states.count; s++) {
        const SubgraphState *state = &subgraph->states.items[s];
        cells.count = 0;
        list_cells(plan, state, numbers, marking, &cells);
        put(&states, "{%s, %s, %zu, %u, %u},\n", index_text(plan, state->parent),
            index_text(plan, state->via), written, state->first_edge, state->edge_count);
        for (size_t i = 0; i < cells.count; i++) {
            put(writer, "{%u, %" PRId64 "}, ", cells.items[i].place, cells.items[i].weight);
        }
        put(writer, "{HARNESS_NONE, 0},\n");
        written += cells.count + 1;
    }
    put(writer, "};\n\nstatic const harness_state harness_states[] = {\n");
    writer_append(writer, &states);
    put(writer, "};\n");
}

static const char *coverage_of(Plan *plan, const Subgraph *subgraph) {
    const char *inputs = !plan->net->input_count ? ""
                         : subgraph->complete && inputs_are_few(plan->net)
                             ? ", under all values of the inputs"
                             : ", under chosen values of the inputs";
    if (subgraph->complete) {
        return plan_text(plan, "all %zu markings and %zu edges of the controller's graph%s%s",
                         subgraph->markings_driven, subgraph->edges_driven,
                         subgraph->has_lost_edges ? " that some posts lead to" : "", inputs);
    }
    return plan_text(
        plan,
        "a sample of the controller's graph: %zu markings, near the initial one and on "
        "a seeded walk, and %zu edges, with %u of the %u bindings%s",
        subgraph->markings_driven, subgraph->edges_driven, subgraph->bindings_driven,
        plan->net->binding_count, inputs);
}

static void put_subgraph(Writer *writer, const Subgraph *subgraph) {
    put_states(writer, subgraph);
    put(writer, "\nstatic const harness_edge harness_edges[] = {\n");
    for (size_t i = 0; i < subgraph->edges.count; i++) {
        put(writer, "{%u, %s},\n", subgraph->edges.items[i].binding,
            index_text(writer->plan, subgraph->edges.items[i].target));
    }
    put(writer, "{0, 0},\n};\n\nstatic const uint32_t harness_visits[] = {\n");
    for (size_t i = 0; i < subgraph->visits.count; i++) {
        put(writer, "%u,%s", subgraph->visits.items[i], i % 12 == 11 ? "\n" : " ");
    }
    put(writer, "HARNESS_NONE,\n};\n\n#define HARNESS_DEPTH %uU\n#define HARNESS_COVERAGE \"%s\"\n",
        subgraph->greatest_depth, coverage_of(writer->plan, subgraph));
}

// Comment lines in the template mark the parts that only a plain net gets.
static void put_driver(Writer *writer, bool is_plain) {
    static const char BEGIN[] = "// PLAIN NETS ONLY\n";
    static const char END[] = "// ALL NETS\n";
    Writer whole = {.plan = writer->plan};
    put_template(&whole, "compiler/emit/assets/harness.c.in");
    bool is_wanted = true;
    for (const char *line = strbuf_text(&whole.text), *end; *line; line = end) {
        end = strchr(line, '\n') + 1;
        const bool ends = strncmp(line, END, strlen(END)) == 0;
        if (ends || strncmp(line, BEGIN, strlen(BEGIN)) == 0) {
            is_wanted = is_plain || ends;
        } else if (is_wanted) {
            strbuf_printf(&writer->text, "%.*s", (int)(end - line), line);
        }
    }
    strbuf_free(&whole.text);
    strbuf_free(&whole.scratch);
    if (!is_plain) {
        put_template(writer, "compiler/emit/assets/harness_signals.c.in");
    }
}

bool write_harness(Plan *plan, StrBuf *out, Diagnostics *diagnostics) {
    const char *controller_path = include_path(plan);
    if (!check_includable(controller_path, diagnostics)) {
        return false;
    }
    Writer writer = {.plan = plan};
    const bool is_plain = harness_is_plain(plan);
    SCOPED(subgraph) Subgraph subgraph = subgraph_choose(plan->net, is_plain ? 1 : SIGNAL_PROBES);
    put_banner(&writer, "A test of the controller");
    put(&writer, "//\n");
    put_comment(&writer, plan_text(plan, "It drives %s.", coverage_of(plan, &subgraph)));
    put_template(&writer, "compiler/emit/assets/harness.h.in");
    if (!is_plain) {
        put_template(&writer, "compiler/emit/assets/harness_signals.h.in");
    }
    put_replacements(&writer, is_plain);
    put(&writer, "\n#include \"%s\"\n", controller_path);
    put_transitions(&writer);
    put_bindings(&writer);
    put_observers(&writer);
    put_subgraph(&writer, &subgraph);
    if (!is_plain) {
        put_signal_tables(&writer, &subgraph);
    }
    put_driver(&writer, is_plain);
    writer_finish(&writer, plan->options->harness_path, out, NULL, 0);
    return true;
}
