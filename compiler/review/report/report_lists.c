// The long parts of a report. Each is cut to a size that a browser and a reader can take, and the
// algebra gets a fixed amount of work, so that the page is the same on every run.
#include <inttypes.h>
#include <string.h>

#include "compiler/algebra/notation.h"
#include "compiler/gate/evidence.h"
#include "compiler/review/report/report.h"
#include "compiler/review/wording.h"

#define ALGEBRA_WORK (400 * WORK_MILLISECOND)

enum { MOST_TRANSITIONS = 500, LONGEST_CODE = 12000 };

// Says how much of a list is shown, if not all of it, and which command prints the rest.
static void put_cut_note(Page *page, size_t shown, size_t count, const char *command) {
    if (shown < count) {
        strbuf_printf(
            page->out,
            "<p class=\"cut\">Cut to the first %zu of %zu. <code>%s</code> has all.</p>\n", shown,
            count, command);
    }
}

void cut_text(Page *page, size_t most) {
    StrBuf *text = &page->text;
    if (text->length > most) {
        while (most && utf8_is_continuation(text->bytes[most])) {
            most--;
        }
        const size_t left = text->length - most;
        strbuf_truncate(text, most);
        strbuf_printf(text, " … (cut: %zu more bytes)", left);
    }
}

static void put_row(Page *page) {
    cut_text(page, LONGEST_ROW);
    put_text(page, "<li>", "</li>\n");
}

void put_bounds(Page *page) {
    const size_t count = net_first_variable(&page->model->net);
    strbuf_add(page->out, "<ul class=\"rows\">\n");
    for (uint32_t place = 0; place < MIN(count, MOST_ROWS); place++) {
        const char *exact = page->statistics.bounds[place];
        const Tokens loose = page->gate->structure.bounds[place];
        name_place(&page->text, page->model, place);
        if (exact && strcmp(exact, "inf") == 0) {
            strbuf_add(&page->text, " grows without bound");
        } else if (exact) {
            strbuf_printf(&page->text, " <= %s", exact);
        } else if (loose != NO_BOUND) {
            strbuf_printf(&page->text, " <= %" PRId64 " (may not be reached)", loose);
        } else {
            strbuf_add(&page->text, ": undecided");
        }
        put_row(page);
    }
    strbuf_add(page->out, "</ul>\n");
    put_cut_note(page, MOST_ROWS, count, "pnc stats");
}

void put_invariants(Page *page) {
    SCOPED(vec) StringVec texts = {0};
    list_invariants(&texts, page->model, &page->gate->structure, &page->arena);
    strbuf_add(page->out, "<ul class=\"rows\">\n");
    for (size_t i = 0; i < MIN(texts.count, MOST_ROWS); i++) {
        strbuf_add(&page->text, texts.items[i]);
        put_row(page);
    }
    strbuf_add(page->out, texts.count ? "</ul>\n" : "<li>None was found.</li></ul>\n");
    put_cut_note(page, MOST_ROWS, texts.count, "pnc stats");
}

static void put_left_out(Page *page, const char *command) {
    strbuf_printf(page->out,
                  "<p class=\"cut\">Left out: it takes more work than a report allows. Try "
                  "<code>%s</code>.</p>\n",
                  command);
}

void put_basis(Page *page) {
    const ResourceLimits limits = page_limits(page);
    Budget whole = budget_start(&limits);
    Budget budget = budget_share(&whole, ALGEBRA_WORK);
    Basis basis;
    if (!basis_of_net(&basis, &page->model->net, (TermOrder){0}, &budget, &page->arena)) {
        put_left_out(page, "pnc basis");
        return;
    }
    strbuf_add(page->out, "<ol class=\"rows\">\n");
    for (uint32_t rule = 0; rule < MIN(basis.rule_count, MOST_ROWS); rule++) {
        name_rule(&page->text, page->model, &basis, rule);
        put_row(page);
    }
    strbuf_add(page->out, "</ol>\n");
    put_cut_note(page, MOST_ROWS, basis.rule_count, "pnc basis");
}

void put_catalogue(Page *page) {
    const ResourceLimits limits = page_limits(page);
    const uint32_t most = page->report->most_markings;
    Budget whole = budget_start(&limits);
    Budget budget = budget_share(&whole, ALGEBRA_WORK * (1 + most / MOST_ROWS));
    Catalogue catalogue;
    if (!catalogue_of_net(&catalogue, &page->model->net, &page->gate->structure, (TermOrder){0},
                          most, &budget, &page->arena)) {
        put_left_out(page, "pnc catalogue");
        return;
    }
    strbuf_add(page->out, "<ol class=\"rows\">\n");
    for (size_t entry = 0; entry < catalogue.count; entry++) {
        name_catalogue_entry(&page->text, page->model, &catalogue, entry);
        put_row(page);
    }
    strbuf_add(page->out, "</ol>\n");
    if (!catalogue.complete) {
        strbuf_printf(
            page->out,
            "<p class=\"cut\">Cut to the %zu %s. <code>pnc catalogue</code> has more.</p>",
            catalogue.count, catalogue.smallest ? "smallest" : "nearest to the initial marking");
    }
}

// Without the indentation of its first line, as in a module.
static void add_source(StrBuf *out, Span span) {
    const char *text = span.source->text;
    const char *line = text + span.source->line_starts[span_position(span).line - 1];
    const size_t indent = strspn(line, " \t");
    for (const char *at = text + span.begin; at < text + span.end; at++) {
        strbuf_add_char(out, *at);
        at += *at == '\n' ? MIN(strspn(at + 1, " \t"), indent) : 0;
    }
}

static void add_position(StrBuf *out, Span span) {
    if (span.source) {
        strbuf_printf(out, "%s:%" PRIu32, basename(span.source->path), span_position(span).line);
    }
}

// C that stands outside the declaration: that of a sync's members, or of an `action`.
static void add_outside_text(StrBuf *out, const Transition *transition, const Action *action,
                             CText text, const char *open, const char *close) {
    const Span own = transition->declaration;
    const bool inside =
        text.span.source == own.source && text.span.begin >= own.begin && text.span.end <= own.end;
    if (text.text && text.span.source && !inside) {
        strbuf_printf(out, "\n\n// runs for %s, from ", action->name);
        add_position(out, text.span);
        strbuf_printf(out, "\n%s", open);
        add_source(out, text.span);
        strbuf_add(out, close);
    }
}

static void put_source(Page *page, const Transition *transition) {
    StrBuf *text = &page->text;
    if (transition->comment) {
        strbuf_add(text, transition->comment);
        cut_text(page, LONGEST_ROW);
        put_text(page, "<p class=\"comment\">", "</p>");
    }
    if (transition->actions.count && transition->declaration.source) {
        add_source(text, transition->declaration);
    } else {
        strbuf_printf(text, "transition %s: %s;", transition->name, transition->signature);
    }
    for (size_t i = 0; i < transition->actions.count; i++) {
        const Action *action = &transition->actions.items[i];
        add_outside_text(text, transition, action, action->guard, "when (", ")");
        add_outside_text(text, transition, action, action->body, "{", "}");
    }
    cut_text(page, LONGEST_CODE);
    put_text(page, "<pre class=\"source\">", "</pre>");
}

static void put_transition(Page *page, size_t index) {
    const Transition *transition = &page->model->transitions.items[index];
    const Controller *controller = page->report->controller;
    const Truth *fires = page->gate->checks[CHECK_NO_DEAD_TRANSITIONS].fires;
    strbuf_printf(page->out, "<article id=\"code%zu\"><h3>", index);
    markup_html(page->out, transition->name);
    add_position(&page->text, transition->span);
    put_text(page, " <small>", "</small>");
    strbuf_add(page->out, fires && fires[index] == TRUTH_NO ? " <mark>never fires</mark>" : "");
    strbuf_add(page->out, "</h3><div>");
    put_source(page, transition);
    strbuf_add(page->out, "</div>");
    if (controller) {
        ASSERT(index < controller->excerpts.count);
        const TextRange range = controller->excerpts.items[index];
        strbuf_add_bytes(&page->text, strbuf_text(&controller->source) + range.begin,
                         range.end - range.begin);
        cut_text(page, LONGEST_CODE);
        put_text(page, "<pre class=\"generated\">", "</pre>");
    }
    strbuf_add(page->out, "</article>\n");
}

void put_transitions(Page *page) {
    const size_t count = page->model->transitions.count;
    strbuf_add(page->out, page->report->controller
                              ? "<p>The source is on the left, and its C on the right.</p>\n"
                              : "<p class=\"cut\">No C was generated for this net.</p>\n");
    put_cut_note(page, MOST_TRANSITIONS, count, "pnc FILE -o OUT.c");
    for (size_t i = 0; i < MIN(count, MOST_TRANSITIONS); i++) {
        put_transition(page, i);
    }
}
