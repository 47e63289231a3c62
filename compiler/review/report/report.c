#include <string.h>

#include "compiler/io/embedded.h"
#include "compiler/io/path.h"
#include "compiler/ir/signal_assumptions.h"
#include "compiler/review/graph/picture.h"
#include "compiler/review/report/report.h"
#include "compiler/review/wording.h"

#define ASSETS "compiler/review/report/assets/"
#define SIDE_SECONDS 10.0 // for the counts, the picture and the algebra, which decide nothing

enum { LARGEST_PICTURE = 1500, MOST_PASSED_CLAIMS = 200 };

void put_text(Page *page, const char *before, const char *after) {
    strbuf_add(page->out, before);
    markup_html(page->out, strbuf_text(&page->text));
    strbuf_add(page->out, after);
    strbuf_truncate(&page->text, 0);
}

ResourceLimits page_limits(const Page *page) {
    ResourceLimits limits = *page->report->limits;
    limits.started = limits_start(0, 0).started;
    limits.seconds = MIN(limits.seconds, SIDE_SECONDS);
    return limits;
}

static void put_name(Page *page) {
    markup_html(page->out, page->model->name);
}

static void put_verdict(Page *page) {
    static const char *const MEANINGS[] = {
        [TRUTH_UNKNOWN] = "Not every check was decided, so pnc writes no controller.",
        [TRUTH_YES] = "Every check holds.",
        [TRUTH_NO] = "A check fails, so pnc writes no controller.",
    };
    const Truth verdict = page->gate->verdict;
    const char *word = gate_verdict_word(page->gate);
    const bool waives = verdict == TRUTH_YES && page->model->waivers.count;
    strbuf_printf(page->out, "<strong id=\"verdict\" class=\"%s\">%s</strong> <span>%s</span>",
                  word, word, waives ? "Every check holds or is waived." : MEANINGS[verdict]);
}

static void put_size(Page *page, const char *label, const char *count) {
    const char *shown = !count ? "undecided" : strcmp(count, "inf") == 0 ? "∞" : count;
    strbuf_printf(page->out, "<div><dt>%s</dt><dd>%s</dd></div>", label, shown);
}

static void put_sizes(Page *page) {
    const Model *model = page->model;
    if (model->scopes.count > 1) {
        put_size(page, "instances", arena_printf(&page->arena, "%zu", model->scopes.count - 1));
    }
    const size_t places = model->places.count - model->net.variable_count - model->net.input_count;
    put_size(page, "places", arena_printf(&page->arena, "%zu", places));
    put_size(page, "transitions", arena_printf(&page->arena, "%zu", model->transitions.count));
    put_size(page, "markings", page->statistics.markings);
    put_size(page, "firings", page->statistics.firings);
    put_size(page, "schedule", model->net.schedule == SCHEDULE_ORDERED ? "ordered" : "random");
}

// The claim that a check is about, if it has a label; or NULL.
static const Claim *requirement_of(const Page *page, size_t index) {
    const Claim *claim = page->gate->checks[index].claim;
    return claim && claim->label ? claim : NULL;
}

// A line of the source, after the instance that it belongs to.
static void add_in_scope(Page *page, uint32_t scope, const char *keyword, const char *text) {
    strbuf_printf(&page->text, "%s%s%s%s", page->model->scopes.items[scope].name, scope ? ": " : "",
                  keyword, text);
}

void name_check(Page *page, size_t index) {
    gate_name_check(&page->text, page->gate, page->model, index);
}

static void put_check(Page *page, size_t index) {
    const Check *check = &page->gate->checks[index];
    const char *outcome = check_outcome(check);
    strbuf_printf(page->out, "<li class=\"%s\">", outcome);
    const Claim *requirement = requirement_of(page, index);
    if (requirement) {
        strbuf_add(&page->text, requirement->label);
        put_text(page, "<strong>", "</strong> ");
        add_in_scope(page, requirement->scope, "", requirement->text);
    } else {
        name_check(page, index);
    }
    put_text(page, "<code>", "</code>");
    strbuf_printf(page->out, " <small>%s%s%s</small>", outcome, check->engine ? " · " : "",
                  check->engine ? check->engine : "");
    if ((check->trace || check->story) && page->game.length) {
        const char *if_it_holds = check->story ? "worst case" : "witness";
        strbuf_printf(page->out, " <button data-check=\"%zu\">%s</button>", index,
                      check->holds == TRUTH_YES ? if_it_holds : "counterexample");
    }
    check_name_findings(&page->text, check, page->model);
    if (page->text.length) {
        put_text(page, "<br><small class=\"findings\">", "</small>");
    }
    strbuf_add(page->out, "</li>\n");
}

static void put_checks(Page *page) {
    size_t passed = 0;
    for (size_t i = 0; i < page->gate->check_count; i++) {
        const bool may_omit = page->gate->checks[i].claim && !requirement_of(page, i) &&
                              page->gate->checks[i].passes == TRUTH_YES;
        passed += may_omit;
        if (!may_omit || passed <= MOST_PASSED_CLAIMS) {
            put_check(page, i);
        }
    }
    if (passed > MOST_PASSED_CLAIMS) {
        strbuf_printf(page->out, "<li class=\"holds\">and %zu more claims that hold</li>\n",
                      passed - MOST_PASSED_CLAIMS);
    }
}

// The page gets passed around, so it names files without the folder that they are in here.
static void put_explanation(Page *page) {
    const char *path = page->model->sources.count ? page->model->sources.items[0]->path : "";
    const size_t folder = (size_t)(path_file_name(path) - path);
    for (const char *line = page->report->explanation; *line;) {
        line += strncmp(line, path, folder) == 0 ? folder : 0;
        size_t length = strcspn(line, "\n");
        length += line[length] == '\n';
        strbuf_add_bytes(&page->text, line, length);
        line += length;
    }
    if (page->text.length) {
        put_text(page, "<pre id=\"explanation\">", "</pre>");
    }
}

static void put_assumptions(Page *page) {
    for (size_t i = 0; i < page->model->assumptions.count; i++) {
        const Assumption *assumed = &page->model->assumptions.items[i];
        add_in_scope(page, assumed->scope, "assume ", assumed->text);
        put_text(page, "<li class=\"assumed\"><code>", "</code></li>\n");
    }
    for (const char *const *assumption = GATE_ASSUMPTIONS; *assumption; assumption++) {
        bool in_code = false;
        strbuf_add(page->out, "<li>");
        for (const char *at = *assumption; *at; at++) {
            if (*at == '`') {
                put_text(page, "", in_code ? "</code>" : "<code>");
                in_code = !in_code;
            } else {
                strbuf_add_char(&page->text, *at);
            }
        }
        put_text(page, "", "</li>\n");
    }
    const SignalAssumptions of_signals = signal_assumptions_of(page->model);
    for (size_t i = 0; i < of_signals.count; i++) {
        strbuf_add(&page->text, of_signals.items[i]);
        put_text(page, "<li>", "</li>\n");
    }
    for (size_t i = 0; i < page->model->caveats.count; i++) {
        strbuf_printf(&page->text, GATE_CAVEAT_FORMAT, page->model->caveats.items[i]);
        put_text(page, "<li>", "</li>");
    }
}

static void put_waivers(Page *page) {
    const Model *model = page->model;
    for (size_t i = 0; i < model->waivers.count; i++) {
        const Waiver *waiver = &model->waivers.items[i];
        add_in_scope(page, waiver->scope, "", waiver->text);
        put_text(page, "<li class=\"waiver\"><code>", "</code></li>\n");
    }
    strbuf_add(page->out, model->waivers.count ? "" : "<li>Nothing is waived.</li>\n");
}

static void put_picture(Page *page) {
    SCOPED(strbuf) StrBuf dot = {0};
    SCOPED(strbuf) StrBuf svg = {0};
    StrBuf *problem = &page->text;
    const ResourceLimits limits = page_limits(page);
    if (picture_of_net(&dot, page->model, PICTURE_LIVE) > LARGEST_PICTURE) {
        strbuf_printf(problem,
                      "the net has more than %d nodes and arcs; `pnc graph` draws any size",
                      LARGEST_PICTURE);
    } else if (graphviz_render(&svg, &dot, "svg", &limits, problem) == RENDER_DONE) {
        const char *start = strstr(strbuf_text(&svg), "<svg");
        strbuf_add(page->out, start ? start : "");
        strbuf_add(problem, start ? "" : "Graphviz gave no SVG");
    }
    if (problem->length) {
        diagnose_warning(page->report->diagnostics, (Span){0}, "the report has no picture: %s",
                         strbuf_text(problem));
        put_text(page, "<p class=\"cut\">No picture: ", ".</p>");
    }
}

static void put_game(Page *page) {
    strbuf_add(page->out, page->game.length ? strbuf_text(&page->game) : "null");
}

static void put_version(Page *page) {
    strbuf_add(page->out, PNC_VERSION);
}

static const struct {
    const char *name;
    Slot *put;
} SLOTS[] = {
    {"name", put_name},           {"verdict", put_verdict},         {"sizes", put_sizes},
    {"checks", put_checks},       {"explanation", put_explanation}, {"picture", put_picture},
    {"signals", put_signals},     {"assumptions", put_assumptions}, {"waivers", put_waivers},
    {"bounds", put_bounds},       {"invariants", put_invariants},   {"basis", put_basis},
    {"catalogue", put_catalogue}, {"transitions", put_transitions}, {"version", put_version},
    {"game", put_game},
};

// A name that is not in the table is that of a file among the assets.
static void fill(Page *page, const char *name) {
    for (size_t i = 0; i < COUNT_OF(SLOTS); i++) {
        if (strcmp(name, SLOTS[i].name) == 0) {
            SLOTS[i].put(page);
            return;
        }
    }
    strbuf_add(page->out, embedded_text(arena_printf(&page->arena, ASSETS "%s", name)));
}

void report_write(StrBuf *out, const Report *report) {
    Page page = {.report = report, .model = report->model, .gate = report->gate, .out = out};
    const ResourceLimits limits = page_limits(&page);
    page.statistics = statistics_of(&page.model->net, &page.gate->structure, report->engine,
                                    &limits, &page.arena);
    page.game = game_data(&page);
    const char *frame = embedded_text(ASSETS "report.html");
    for (const char *slot = strstr(frame, "{{"); slot; slot = strstr(frame, "{{")) {
        const char *name = slot + strlen("{{");
        const size_t length = strcspn(name, "}");
        strbuf_add_bytes(out, frame, (size_t)(slot - frame));
        fill(&page, arena_text(&page.arena, name, length));
        frame = name + length + strlen("}}");
    }
    strbuf_add(out, frame);
    strbuf_free(&page.game);
    strbuf_free(&page.text);
    arena_free(&page.arena);
}
