// The inputs, variables, groups, outputs and inboxes of a net, as one table each.
#include <inttypes.h>

#include "compiler/review/report/report.h"
#include "compiler/review/wording.h"

typedef void RowWriter(Page *page, size_t index);

static void put_cell(Page *page) {
    cut_text(page, LONGEST_ROW);
    put_text(page, "<td><code>", "</code></td>");
}

static void put_name_cell(Page *page, const char *name, const char *comment) {
    strbuf_add(&page->text, name);
    put_text(page, "<td><code>", "</code>");
    if (comment) {
        strbuf_add(&page->text, comment);
        cut_text(page, LONGEST_ROW);
        put_text(page, "<br><small>", "</small>");
    }
    strbuf_add(page->out, "</td>");
}

static void put_c_cell(Page *page, CText c) {
    const char *text = c.text ? c.text : "";
    strbuf_add(&page->text, text + strspn(text, " \t\n"));
    put_cell(page);
}

static void put_value_row(Page *page, size_t index) {
    const Model *model = page->model;
    const Place *place = &model->places.items[index];
    put_name_cell(page, place->name, place->comment);
    describe_values(&page->text, model, place);
    put_cell(page);
    if (place->kind == PLACE_INPUT) {
        put_c_cell(page, place->reading);
    } else {
        name_value(&page->text, model, place->first, model->net.initial[place->first]);
        put_cell(page);
    }
}

static void put_group_row(Page *page, size_t index) {
    const Group *group = &page->model->groups.items[index];
    put_name_cell(page, group->name, group->comment);
    for (uint32_t i = 0; i < group->member_count; i++) {
        const PlaceSlice member = group->members[i];
        const Place *place = &page->model->places.items[member.place];
        strbuf_add(&page->text, i ? " | " : "");
        if (member.count == place->count) {
            strbuf_add(&page->text, place->name);
        } else {
            name_place(&page->text, page->model, member.first);
        }
    }
    put_cell(page);
}

static void put_output_row(Page *page, size_t index) {
    const Output *output = &page->model->outputs.items[index];
    put_name_cell(page, output->name, output->comment);
    strbuf_add(&page->text, output->text);
    put_cell(page);
    put_c_cell(page, output->body);
}

static void put_inbox_row(Page *page, size_t index) {
    const Inbox *inbox = &page->model->inboxes.items[index];
    for (uint32_t i = 0; i < inbox->event_count; i++) {
        const Event *event = &page->model->events.items[inbox->first_event + i];
        strbuf_printf(&page->text, "%s%s", i ? ", " : "", event->name);
        if (event->carries.text) {
            strbuf_printf(&page->text, " carries (%s)", event->carries.text);
        }
    }
    put_cell(page);
    strbuf_printf(&page->text, "%" PRIu32, inbox->capacity);
    put_cell(page);
}

typedef struct {
    const char *id, *title, *meaning;
    const char *columns[3];
    RowWriter *put_row;
    size_t first, count;
} Table;

static void put_table(Page *page, const Table *table) {
    strbuf_printf(page->out, "<section id=\"%s\">\n<h2>%s <small>%s</small></h2>\n<table><tr>",
                  table->id, table->title, table->meaning);
    for (size_t i = 0; i < COUNT_OF(table->columns) && table->columns[i]; i++) {
        strbuf_printf(page->out, "<th>%s</th>", table->columns[i]);
    }
    strbuf_add(page->out, "</tr>\n");
    for (size_t i = 0; i < MIN(table->count, MOST_ROWS); i++) {
        strbuf_add(page->out, "<tr>");
        table->put_row(page, table->first + i);
        strbuf_add(page->out, "</tr>\n");
    }
    strbuf_add(page->out, "</table>\n");
    if (table->count > MOST_ROWS) {
        strbuf_printf(page->out, "<p class=\"cut\">Cut to the first %d of %zu.</p>\n", MOST_ROWS,
                      table->count);
    }
    strbuf_add(page->out, "</section>\n");
}

void put_signals(Page *page) {
    const Model *model = page->model;
    const Net *net = &model->net;
    const size_t first_input = model->places.count - net->input_count;
    const Table tables[] = {
        {"inputs", "Inputs", "each may change between any two steps",
         .columns = {"name", "values", "read from"}, put_value_row, first_input, net->input_count},
        {"variables", "Variables", "part of the marking",
         .columns = {"name", "values", "starts at"}, put_value_row,
         first_input - net->variable_count, net->variable_count},
        {"outputs", "Outputs", "the C runs in the first step, and at each change",
         .columns = {"name", "on while", "C"}, put_output_row, 0, model->outputs.count},
        {"groups", "Groups", "a token is taken from the first place that has one",
         .columns = {"name", "places"}, put_group_row, 0, model->groups.count},
        {"inboxes", "Inboxes", "posts keep their order, and are lost when it is full",
         .columns = {"events", "capacity"}, put_inbox_row, 0, model->inboxes.count},
    };
    for (size_t i = 0; i < COUNT_OF(tables); i++) {
        if (tables[i].count) {
            put_table(page, &tables[i]);
        }
    }
}
