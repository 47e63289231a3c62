// A comparison for people: what was edited, then what follows from it.
#include <inttypes.h>
#include <string.h>

#include "compiler/ir/names.h"
#include "compiler/review/diff/diff.h"
#include "compiler/review/wording.h"

enum { MOST_OF_A_KIND = 30, MOST_STEPS = 200, LONGEST_INLINE = 24 };

typedef struct {
    StrBuf *out;
    StrBuf line;
    const Diff *diff;
} Printer;

static void end_line(Printer *printer) {
    markup_line(printer->out, strbuf_text(&printer->line));
    strbuf_add_char(printer->out, '\n');
    strbuf_truncate(&printer->line, 0);
}

static bool fits_inline(const char *text) {
    return strlen(text) <= LONGEST_INLINE && !strstr(text, "->");
}

static void print_values(Printer *printer, const char *before, const char *after) {
    StrBuf *line = &printer->line;
    if (!before || !after) {
        strbuf_add(line, " changed");
    } else if (strcmp(before, after) == 0) {
        strbuf_add(line, " changed, through a constant or a colour");
    } else if (fits_inline(before) && fits_inline(after)) {
        strbuf_printf(line, ": %s -> %s", before, after);
    } else {
        strbuf_add(line, " changed");
        end_line(printer);
        strbuf_printf(line, "  was: %s", before);
        end_line(printer);
        strbuf_printf(line, "  now: %s", after);
    }
}

// An attribute that stands for itself is "place 'p'"; a detail is "capacity of 'p'".
static void print_change(Printer *printer, const Change *change) {
    StrBuf *line = &printer->line;
    const Attribute *attribute = change->subject;
    strbuf_add(line, attribute->kind);
    if (*attribute->name) {
        strbuf_printf(line, " %s'%s'", attribute->is_detail ? "of " : "", attribute->name);
    }
    if (change->before && change->after) {
        const int trend = change_trend(change);
        strbuf_add(line, trend > 0 ? " grew" : trend < 0 ? " shrank" : "");
        print_values(printer, change->before->shown, change->after->shown);
    } else {
        strbuf_add(line, change->after ? " added" : " removed");
        if (change->after && attribute->shown) {
            strbuf_printf(line, ": %s", attribute->shown);
        }
    }
    end_line(printer);
}

static void print_changes(Printer *printer) {
    const ChangeVec *changes = &printer->diff->changes;
    SCOPED(map) Map kinds = {0};
    SCOPED(memory) uint32_t *counts = memory_new(changes->count, sizeof *counts); // of each kind
    for (size_t i = 0; i < changes->count; i++) {
        const Change *change = &changes->items[i];
        const char *kind = change->subject->kind;
        if (counts[map_number(&kinds, kind, strlen(kind))]++ < MOST_OF_A_KIND) {
            print_change(printer, change);
        }
    }
    for (size_t i = 0; i < kinds.entries.count; i++) {
        if (counts[i] > MOST_OF_A_KIND) {
            strbuf_printf(&printer->line, "%s: %" PRIu32 " more like those above; --json lists all",
                          kinds.entries.items[i].key, counts[i] - MOST_OF_A_KIND);
            end_line(printer);
        }
    }
}

static void print_example(Printer *printer, const Model *model, const Trace *trace) {
    SCOPED(memory) Tokens *marking = trace_end(trace, &model->net, GRAPH_NET);
    ASSERT(marking);
    strbuf_add(&printer->line, trace->runs.count ? "  after: " : "  at the start");
    name_trace(&printer->line, model, trace, MOST_STEPS);
    end_line(printer);
    strbuf_add(&printer->line, "  marking: ");
    name_marking(&printer->line, model, marking);
    end_line(printer);
}

static void print_count(Printer *printer, const char *graph, const char *what, const char *verb,
                        uint64_t count) {
    strbuf_printf(&printer->line, "%s%s %s: %s%" PRIu64, graph, what, verb,
                  printer->diff->complete ? "" : "at least ", count);
    end_line(printer);
}

static void print_difference(Printer *printer, const char *graph, const char *verb,
                             const Model *model, const GraphDifference *difference) {
    if (difference->markings) {
        print_count(printer, graph, "markings", verb, difference->markings);
        print_example(printer, model, &difference->to_marking);
    }
    if (difference->firings) {
        print_count(printer, graph, "firings", verb, difference->firings);
    }
    uint64_t rest = difference->firings;
    for (size_t i = 0; i < difference->transitions.count; i++) {
        const ExtraFirings *transition = &difference->transitions.items[i];
        strbuf_printf(&printer->line, "  %" PRIu64 " of '%s', as in: ", transition->count,
                      model->transitions.items[transition->transition].name);
        name_trace(&printer->line, model, &transition->example, MOST_STEPS);
        end_line(printer);
        rest -= transition->count;
    }
    if (rest) {
        strbuf_printf(&printer->line, "  %" PRIu64 " of other transitions", rest);
        end_line(printer);
    }
}

static void print_graph(Printer *printer, const char *graph, const GraphComparison *result) {
    print_difference(printer, graph, "gained", printer->diff->new.model, &result->gained);
    print_difference(printer, graph, "lost", printer->diff->old.model, &result->lost);
}

static void print_reordering(Printer *printer, const GraphDifference *difference) {
    const Model *model = printer->diff->new.model;
    const Binding *bindings = model->net.bindings;
    const bool first =
        firing_comes_first(&model->net, &bindings[difference->one], &bindings[difference->other]);
    strbuf_add(&printer->line, "order of turns changed: '");
    name_binding(&printer->line, model, difference->one);
    strbuf_add(&printer->line, first ? "' now goes before '" : "' now has the same chance as '");
    name_binding(&printer->line, model, difference->other);
    strbuf_add_char(&printer->line, '\'');
    end_line(printer);
    print_example(printer, model, &difference->to_reordering);
}

static bool same_counts(const GraphDifference *one, const GraphDifference *other) {
    return one->markings == other->markings && one->firings == other->firings;
}

static const char *conclusion(const Diff *diff) {
    if (diff->changed == TRUTH_NO) {
        return diff->changes.count ? "no change in behaviour: the above has no effect\n"
                                   : "no change in behaviour\n";
    }
    if (diff->changed == TRUTH_UNKNOWN) {
        return "undecided: the nets differ, but not in the part of their graphs that was "
               "compared\n";
    }
    return diff->complete ? "" : "only a part of the graphs was compared, so there may be more\n";
}

void diff_as_text(StrBuf *out, const Diff *diff) {
    Printer printer = {.out = out, .diff = diff};
    const GraphComparison *net = &diff->graphs[GRAPH_NET];
    const GraphComparison *controller = &diff->graphs[GRAPH_CONTROLLER];
    print_changes(&printer);
    print_graph(&printer, "", net);
    if (!same_counts(&net->gained, &controller->gained) ||
        !same_counts(&net->lost, &controller->lost)) {
        print_graph(&printer, "controller's ", controller);
    }
    if (diff_reordering(diff)) {
        print_reordering(&printer, diff_reordering(diff));
    }
    strbuf_add(out, conclusion(diff));
    strbuf_free(&printer.line);
}
