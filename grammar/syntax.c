// Builds and reads nodes. Sums and chains of &&, || or | are kept flat, so that a tree is only as
// deep as its text nests, and every pass over it may recurse.
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "grammar/c_text.h"
#include "grammar/parsing.h"

const Node *node_child(const Node *node, NodeKind kind) {
    const Node *child = node->first;
    while (child && child->kind != kind) {
        child = child->next;
    }
    return child;
}

const Node *node_inside(const Node *node, NodeKind kind) {
    const Node *child = node_child(node, kind);
    return child ? child->first : NULL;
}

uint32_t node_child_count(const Node *node) {
    uint32_t count = 0;
    for (const Node *child = node->first; child; child = child->next) {
        count++;
    }
    return count;
}

const Node *node_without_parentheses(const Node *node) {
    while (node->kind == NODE_TUPLE && !node->first->next) {
        node = node->first;
    }
    return node;
}

NodeList list_of(Node *node) {
    return (NodeList){node, node};
}

NodeList list_join(NodeList list, NodeList more) {
    if (!list.first || !more.first) {
        return list.first ? list : more;
    }
    list.last->next = more.first;
    return (NodeList){list.first, more.last};
}

NodeList list_add(NodeList list, Node *node) {
    return list_join(list, list_of(node));
}

NodeList list_add_once(Parser *parser, NodeList list, Node *node) {
    const bool may_repeat = node->kind == NODE_WHERE || node->kind == NODE_READS ||
                            node->kind == NODE_UNLESS || node->kind == NODE_ON ||
                            node->kind == NODE_IF || node->kind == NODE_SET ||
                            node->kind == NODE_CLEARS || node->kind == NODE_RESTARTS;
    for (const Node *other = may_repeat ? NULL : list.first; other; other = other->next) {
        if (other->kind == node->kind) {
            parser_error(parser, node->span, "a declaration can have only one of these");
            diagnose_note(parser->syntax->diagnostics, other->span, "the first is here");
            return list;
        }
    }
    return list_add(list, node);
}

NodeList list_share_options(Parser *parser, NodeList items) {
    Node *waiting = items.first;
    for (Node *item = items.first; item; item = item->next) {
        if (!item->first->next) {
            continue;
        }
        // `place a = 1, b, c = 2` looks like C, where b would be left alone.
        const bool among_others = waiting != items.first || item->next;
        if (waiting != item && (item->kind == NODE_OUT || item->kind == NODE_EVENT ||
                                (among_others && node_child(item, NODE_DEFINITION)))) {
            parser_error(parser, waiting->span, "it is unclear whether '%s' is like '%s'",
                         waiting->first->text, item->first->text);
            diagnose_detail(parser->syntax->diagnostics, "help",
                            item->kind == NODE_EVENT
                                ? "repeat the word after each name, or start a new `event`"
                                : "declare each of them in full");
        }
        for (; waiting != item; waiting = waiting->next) {
            waiting->first->next = item->first->next;
        }
        waiting = item->next;
    }
    return items;
}

static void add_child(Node *node, Node *child) {
    Node *last = node->first;
    while (last->next) {
        last = last->next;
    }
    last->next = child;
}

NodeList list_put_in_inbox(Parser *parser, NodeList events, Span span, Node *capacity) {
    for (Node *event = events.first; event; event = event->next) {
        add_child(event, make_unary(parser, NODE_INBOX, span, capacity));
    }
    return events;
}

static void deepen(Parser *parser, Node *node, const Node *child) {
    node->depth = MAX(child->depth + 1, node->depth);
    if (node->depth > SYNTAX_MAX_DEPTH) {
        parser_stop_too_deep(parser, node->span);
    }
}

Node *make_node(Parser *parser, NodeKind kind, Span span, NodeList children) {
    Node *node = arena_new(&parser->syntax->nodes, Node, 1);
    *node = (Node){.kind = kind, .span = span, .first = children.first};
    for (const Node *child = children.first; child; child = child->next) {
        deepen(parser, node, child);
    }
    return node;
}

Node *make_unary(Parser *parser, NodeKind kind, Span span, Node *child) {
    return make_node(parser, kind, span, list_of(child));
}

Node *make_binary(Parser *parser, NodeKind kind, Node *left, Node *right) {
    return make_node(parser, kind, span_join(left->span, right->span),
                     list_add(list_of(left), right));
}

Node *make_chain(Parser *parser, NodeKind kind, Node *left, Node *right) {
    Node *chain = left;
    if (left->kind == kind) {
        chain->last->next = right;
        chain->span.end = right->span.end;
        deepen(parser, chain, right);
    } else {
        chain = make_binary(parser, kind, left, right);
    }
    chain->last = right;
    return chain;
}

Node *make_worded(Parser *parser, NodeKind kind, Span span, NodeList children) {
    Node *node = make_node(parser, kind, span, children);
    node->text = c_text_on_one_line(parser->syntax->texts, span);
    return node;
}

Node *make_text(Parser *parser, NodeKind kind, Span span) {
    Node *node = make_node(parser, kind, span, list_of(NULL));
    const uint32_t quote = kind == NODE_IMPORT;
    node->text = arena_text(parser->syntax->texts, span.source->text + span.begin + quote,
                            span.end - span.begin - 2 * quote);
    return node;
}

static const char *unquote(Parser *parser, Span span) {
    static const char escapes[] = "\"\\nrt";
    static const char meanings[] = "\"\\\n\r\t";
    const char *text = span.source->text;
    StrBuf name = {0};
    for (uint32_t at = span.begin + 1; at + 1 < span.end; at++) {
        const char *escape = text[at] == '\\' ? strchr(escapes, text[at + 1]) : NULL;
        strbuf_add_char(&name, *(escape ? &meanings[escape - escapes] : &text[at]));
        at += escape != NULL;
    }
    return strbuf_finish(&name, parser->syntax->texts);
}

Node *make_name(Parser *parser, Span span) {
    const char first = span.source->text[span.begin];
    span.begin += first == '.';
    Node *node = make_node(parser, NODE_NAME, span, list_of(NULL));
    if (span.end - span.begin > SYNTAX_MAX_NAME_BYTES) {
        parser_error(parser, span, "this name is longer than the limit of %d bytes",
                     SYNTAX_MAX_NAME_BYTES);
        parser->stopped = true;
        node->text = "";
    } else if (first == '"') {
        node->text = unquote(parser, span);
        if (!*node->text) {
            parser_error(parser, span, "a name cannot be empty");
        }
    } else {
        node->text = arena_text(parser->syntax->texts, span.source->text + span.begin,
                                span.end - span.begin);
    }
    return node;
}

Node *make_number(Parser *parser, Span span) {
    const char *text = span.source->text + span.begin;
    const bool marked = text[0] == '0' && span.end - span.begin > 1;
    const int base = !marked ? 10 : strchr("xX", text[1]) ? 16 : strchr("bB", text[1]) ? 2 : 8;
    Node *node = make_node(parser, NODE_NUMBER, span, list_of(NULL));
    errno = 0;
    node->number = strtoll(base == 2 ? text + 2 : text, NULL, base == 8 ? 10 : base);
    if (errno) {
        parser_error(parser, span, "this number is larger than the limit of 2^63 - 1");
        node->number = 1;
    } else if (base == 8 && node->number > 7) {
        parser_error(parser, span, "a leading 0 would make this octal in C; leave it out");
    }
    return node;
}

static bool has_control_character(const char *text) {
    while ((unsigned char)*text >= ' ' && *text != 0x7F) {
        text++;
    }
    return *text != '\0';
}

Node *make_label(Parser *parser, Span span) {
    Node *node = make_node(parser, NODE_LABEL, span, list_of(NULL));
    node->text = unquote(parser, span);
    const char *problem = !node->text[strspn(node->text, " ")] ? "cannot be empty"
                          : has_control_character(node->text)  ? "is one line of plain text"
                                                               : NULL;
    if (problem) {
        parser_error(parser, span, "a label %s", problem);
        diagnose_detail(parser->syntax->diagnostics, "help",
                        "name the requirement, as in `\"SR-12\":`, or leave the label out");
    } else if (span.end - span.begin > SYNTAX_MAX_NAME_BYTES) {
        parser_error(parser, span, "this label is longer than the limit of %d bytes",
                     SYNTAX_MAX_NAME_BYTES);
        diagnose_detail(parser->syntax->diagnostics, "help", "put the rest in a comment");
    }
    return node;
}

void node_put_label(Node *claim, Node *label) {
    add_child(claim, label);
    claim->span.begin = label->span.begin;
}
