// A declaration's comment is the run of comments directly above it, followed by the one that ends
// its line. A blank line breaks the run, so a heading over several declarations goes to none.
#include <string.h>

#include "grammar/characters.h"
#include "grammar/parsing.h"

// The position of the first comment that starts at or after this offset.
static size_t first_comment_from(const SpanVec *comments, uint32_t offset) {
    size_t low = 0;
    size_t high = comments->count;
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (comments->items[middle].begin < offset) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

static uint32_t skip_any(const char *text, uint32_t at, const char *bytes) {
    for (uint32_t blank = 1; blank; at += blank) {
        at += (uint32_t)strspn(text + at, bytes);
        blank = character_blank_length(text + at);
    }
    return at;
}

static uint32_t skip_blanks(const char *text, uint32_t at) {
    return skip_any(text, at, " \t");
}

static uint32_t skip_blanks_backwards(const char *text, uint32_t end) {
    for (uint32_t at = end; at-- > 0;) {
        if (strchr(" \t", text[at]) || character_blank_length(text + at)) {
            end = at;
        } else if (!utf8_is_continuation(text[at])) {
            break;
        }
    }
    return end;
}

// Whether the comment has its lines to itself, and the next line starts at `below`.
static bool stands_above(Span comment, uint32_t below) {
    const char *text = comment.source->text;
    const uint32_t start = skip_blanks_backwards(text, comment.begin);
    const uint32_t end = skip_blanks(text, comment.end);
    return (!start || text[start - 1] == '\n') && text[end] == '\n' &&
           skip_blanks(text, end + 1) == below;
}

static void add_comment(StrBuf *out, Span comment) {
    const char *text = comment.source->text;
    const bool block = text[comment.begin + 1] == '*';
    const uint32_t end = comment.end - (block ? 2 : 0);
    for (uint32_t at = comment.begin + 2; at < end; at++) {
        const char *newline = memchr(text + at, '\n', end - at);
        const uint32_t line_end = newline ? (uint32_t)(newline - text) : end;
        const uint32_t marks = block ? skip_blanks(text, at) : at;
        const uint32_t begin =
            skip_blanks(text, marks + (uint32_t)strspn(text + marks, block ? "*" : "/"));
        if (begin < line_end) {
            strbuf_add(out, out->length ? "\n" : "");
            add_with_plain_blanks(out, text + begin, line_end - begin);
            while (out->length && strchr(" \t", out->bytes[out->length - 1])) {
                strbuf_truncate(out, out->length - 1);
            }
        }
        at = line_end;
    }
}

// What is declared in a list may follow its keyword, or start a line of the list.
static uint32_t start_of(const Node *node) {
    const char *text = node->span.source->text;
    const uint32_t at = skip_blanks_backwards(text, node->span.begin);
    static const char *const keywords[NODE_SYNC + 1] = {[NODE_PLACE] = "place",
                                                        [NODE_VAR] = "var",
                                                        [NODE_INPUT] = "input",
                                                        [NODE_GROUP] = "group",
                                                        [NODE_EVENT] = "event"};
    const char *keyword = keywords[node->kind];
    if (!keyword) {
        return node->span.begin;
    }
    const uint32_t length = (uint32_t)strlen(keyword);
    return at >= length && strncmp(text + at - length, keyword, length) == 0 ? at - length
                                                                             : node->span.begin;
}

static const char *comment_of(Parser *parser, const Node *node) {
    const SpanVec *comments = &parser->comments;
    uint32_t below = start_of(node);
    const size_t end = first_comment_from(comments, below);
    size_t first = end;
    while (first && stands_above(comments->items[first - 1], below)) {
        below = comments->items[--first].begin;
    }
    SCOPED(strbuf) StrBuf text = {0};
    for (size_t i = first; i < end; i++) {
        add_comment(&text, comments->items[i]);
    }
    const uint32_t rest_of_line = skip_any(node->span.source->text, node->span.end, " \t,;");
    const size_t next = first_comment_from(comments, rest_of_line);
    if (next < comments->count && comments->items[next].begin == rest_of_line) {
        add_comment(&text, comments->items[next]);
    }
    return text.length ? arena_string(parser->syntax->texts, text.bytes) : NULL;
}

void attach_comments(Parser *parser, Node *block) {
    for (Node *node = parser->comments.count ? block->first : NULL; node; node = node->next) {
        if (node->kind >= NODE_PLACE && node->kind <= NODE_SYNC) {
            node->text = comment_of(parser, node);
        }
        for (Node *child = node->first; child; child = child->next) {
            if (child->kind == NODE_BLOCK) {
                attach_comments(parser, child);
            }
        }
    }
}
