// C is cut into coarse pieces, so that brackets in literals, comments and directives do not count.
// Of the branches of an #if, only the first that is not `#if 0` counts, since each may open the
// same block in its own way.
#include "grammar/c_text.h"

#include <ctype.h>
#include <string.h>

#include "grammar/characters.h"
#include "support/vec.h"

typedef enum {
    PIECE_END,
    PIECE_BLANK,
    PIECE_NEWLINE,
    PIECE_COMMENT,
    PIECE_LITERAL,
    PIECE_UNCLOSED_LITERAL,
    PIECE_WORD,
    PIECE_SIGN,
} PieceKind;

typedef struct {
    PieceKind kind;
    uint32_t begin, end;
} Piece;

static uint32_t after_splices(const char *text, uint32_t at) {
    while (text[at] == '\\') {
        const uint32_t end = at + 1 + (uint32_t)strspn(text + at + 1, " \t");
        if (text[end] != '\n') {
            break;
        }
        at = end + 1;
    }
    return at;
}

static uint32_t step(const char *text, uint32_t at) {
    return text[at] ? after_splices(text, at + 1) : at;
}

static bool is_word_byte(char byte) {
    return isalnum((unsigned char)byte) || byte == '_';
}

static Piece literal_at(const char *text, uint32_t begin) {
    uint32_t at = step(text, begin);
    while (text[at] && text[at] != '\n' && text[at] != text[begin]) {
        at = step(text, text[at] == '\\' ? step(text, at) : at);
    }
    return text[at] == text[begin] ? (Piece){PIECE_LITERAL, begin, at + 1}
                                   : (Piece){PIECE_UNCLOSED_LITERAL, begin, at};
}

static Piece comment_at(const char *text, uint32_t begin) {
    uint32_t at = step(text, begin);
    if (text[at] == '/') {
        while (text[at] && text[at] != '\n') {
            at = step(text, at);
        }
        return (Piece){PIECE_COMMENT, begin, at};
    }
    at = step(text, at);
    while (text[at] && (text[at] != '*' || text[step(text, at)] != '/')) {
        at = step(text, at);
    }
    return (Piece){PIECE_COMMENT, begin, text[at] ? step(text, at) + 1 : at};
}

static Piece piece_at(const char *text, uint32_t begin) {
    const char byte = text[begin];
    if (is_word_byte(byte)) {
        uint32_t last = begin;
        for (uint32_t at = begin; is_word_byte(text[at]); at = step(text, at)) {
            last = at;
        }
        return (Piece){PIECE_WORD, begin, last + 1};
    }
    if (!byte || byte == '\n') {
        return byte ? (Piece){PIECE_NEWLINE, begin, begin + 1} : (Piece){PIECE_END, begin, begin};
    }
    if (byte == '"' || byte == '\'') {
        return literal_at(text, begin);
    }
    if (byte == '/' && (text[step(text, begin)] == '/' || text[step(text, begin)] == '*')) {
        return comment_at(text, begin);
    }
    const uint32_t blank_end =
        isspace((unsigned char)byte)
            ? begin + (uint32_t)strspn(text + begin, " \t\f\v\r")
            : after_splices(text, begin) + character_blank_length(text + begin);
    return blank_end > begin ? (Piece){PIECE_BLANK, begin, blank_end}
                             : (Piece){PIECE_SIGN, begin, begin + 1};
}

static bool is_spacing(Piece piece) {
    return piece.kind == PIECE_BLANK || piece.kind == PIECE_COMMENT;
}

static Piece next_on_line(const char *text, Piece piece) {
    do {
        piece = piece_at(text, piece.end);
    } while (is_spacing(piece));
    return piece;
}

static bool spells(const char *text, Piece piece, const char *word) {
    uint32_t at = piece.begin;
    for (; at < piece.end && text[at] == *word; at = step(text, at)) {
        word++;
    }
    return at >= piece.end && !*word;
}

typedef struct {
    Span directive;
    bool counts;    // the present branch
    bool exhausted; // no later branch counts
} Conditional;

typedef struct {
    Span opener;
    Diagnostics *diagnostics;
    VEC(Conditional) conditionals;
    int64_t depth;
    bool past_first_line, line_has_text, in_directive;
    bool complained;
} Search;

static bool branch_counts(const Search *search) {
    return !search->conditionals.count || vec_last(&search->conditionals).counts;
}

static void enter_branch(Conditional *conditional, const char *text, Piece word) {
    const Piece condition = next_on_line(text, word);
    const bool disabled =
        spells(text, condition, "0") && next_on_line(text, condition).kind == PIECE_NEWLINE;
    conditional->counts = !conditional->exhausted && !disabled;
    conditional->exhausted |= conditional->counts;
}

static void read_directive(Search *search, Piece hash) {
    const char *text = search->opener.source->text;
    const Piece word = next_on_line(text, hash);
    // In `code { #define N 1 }` the closing brace shares the directive's line.
    search->in_directive = search->past_first_line;
    if (spells(text, word, "if") || spells(text, word, "ifdef") || spells(text, word, "ifndef")) {
        const Conditional opened = {{search->opener.source, hash.begin, word.end},
                                    .exhausted = !branch_counts(search)};
        vec_push(&search->conditionals, opened);
        enter_branch(&vec_last(&search->conditionals), text, word);
    } else if (!search->conditionals.count) {
        return;
    } else if (spells(text, word, "endif")) {
        search->conditionals.count--;
        search->in_directive = false; // so that `#endif }` closes the text
    } else if (word.kind == PIECE_WORD && strncmp(text + word.begin, "el", 2) == 0) {
        enter_branch(&vec_last(&search->conditionals), text, word);
    }
}

// In a literal, a wrong guess at the encoding would change what the program does.
static void check_ascii(Diagnostics *diagnostics, Span literal) {
    for (uint32_t at = literal.begin; at < literal.end; at++) {
        if ((unsigned char)literal.source->text[at] >= 0x80) {
            diagnose_warning(diagnostics, literal,
                             "this was read as Windows-1252, and will be written as UTF-8");
            diagnose_detail(diagnostics, "help",
                            "save the file as UTF-8, or write the bytes as \\x escapes");
            return;
        }
    }
}

static void read_code(Search *search, Piece piece) {
    const Source *source = search->opener.source;
    const char open = source->text[search->opener.begin];
    const char byte = source->text[piece.begin];
    const Span span = {source, piece.begin, piece.end};
    search->depth += (byte == open) - (byte == (open == '{' ? '}' : ')'));
    if (piece.kind == PIECE_LITERAL && source->guessed) {
        check_ascii(search->diagnostics, span);
    }
    if (search->complained || search->conditionals.count) {
        return;
    }
    if (piece.kind == PIECE_UNCLOSED_LITERAL) {
        character_report_unclosed(search->diagnostics, span);
        search->complained = true;
    } else if (piece.kind == PIECE_SIGN && character_is_typographic(source->text + piece.begin)) {
        character_report(search->diagnostics, span);
        search->complained = true;
    }
}

// Stops at the partner, or at the end of the file.
static Piece search_partner(Search *search) {
    const char *text = search->opener.source->text;
    Piece piece = piece_at(text, search->opener.end);
    for (; piece.kind != PIECE_END; piece = piece_at(text, piece.end)) {
        if (piece.kind == PIECE_NEWLINE) {
            search->past_first_line = true;
            search->in_directive = false;
        } else if (is_spacing(piece)) {
            continue;
        } else if (!search->line_has_text && text[piece.begin] == '#') {
            read_directive(search, piece);
        } else if (!search->in_directive && branch_counts(search)) {
            read_code(search, piece);
        }
        search->line_has_text = piece.kind != PIECE_NEWLINE;
        if (!search->depth) {
            break;
        }
    }
    return piece;
}

bool c_text_find(Span opener, Span *text, Diagnostics *diagnostics) {
    Search search = {.opener = opener, .diagnostics = diagnostics, .depth = 1};
    const Piece partner = search_partner(&search);
    const char open = opener.source->text[opener.begin];
    const bool found = !search.depth && !search.conditionals.count;
    if (search.conditionals.count) {
        diagnose_error(diagnostics, vec_last(&search.conditionals).directive,
                       "this conditional needs its #endif before the C text ends");
    } else if (!found && !search.complained) {
        diagnose_error(diagnostics, opener, "this '%c' is never closed", open);
    }
    vec_free(&search.conditionals);
    *text = (Span){opener.source, opener.end, partner.begin};
    return found;
}

static void trim_lines(StrBuf *text) {
    size_t kept = 0;
    for (size_t at = 0; at < text->length; at++) {
        while (text->bytes[at] == '\n' && kept && strchr(" \t", text->bytes[kept - 1])) {
            kept--;
        }
        text->bytes[kept++] = text->bytes[at];
    }
    strbuf_truncate(text, kept);
}

char *c_text_copy(Arena *arena, Span text) {
    const char *bytes = text.source->text;
    StrBuf copy = {0};
    uint32_t copied = text.begin;
    for (uint32_t at = text.begin; at < text.end;) {
        const Piece piece = piece_at(bytes, at);
        if (piece.kind == PIECE_LITERAL) {
            add_with_plain_blanks(&copy, bytes + copied, at - copied);
            strbuf_add_bytes(&copy, bytes + at, piece.end - at);
            copied = piece.end;
        }
        at = piece.end;
    }
    add_with_plain_blanks(&copy, bytes + copied, text.end - copied);
    trim_lines(&copy);
    return strbuf_finish(&copy, arena);
}

char *c_text_on_one_line(Arena *arena, Span text) {
    const char *bytes = text.source->text;
    StrBuf line = {0};
    bool spaced = false;
    for (Piece piece = piece_at(bytes, text.begin); piece.begin < text.end;
         piece = piece_at(bytes, piece.end)) {
        if (is_spacing(piece) || piece.kind == PIECE_NEWLINE) {
            spaced = line.length > 0;
            continue;
        }
        if (spaced) {
            strbuf_add_char(&line, ' ');
        }
        spaced = false;
        for (uint32_t at = piece.begin; at < piece.end && at < text.end; at = step(bytes, at)) {
            strbuf_add_char(&line, (char)(bytes[at] == '\n' ? ' ' : bytes[at]));
        }
    }
    return strbuf_finish(&line, arena);
}

Span c_text_find_name(Span text, const char *name) {
    const char *bytes = text.source->text;
    bool member = false;
    for (Piece piece = piece_at(bytes, text.begin); piece.begin < text.end;
         piece = piece_at(bytes, piece.end)) {
        if (piece.kind == PIECE_WORD && !member && spells(bytes, piece, name)) {
            return (Span){text.source, piece.begin, piece.end};
        }
        if (!is_spacing(piece) && piece.kind != PIECE_NEWLINE) {
            member = bytes[piece.begin] == '.' || strncmp(bytes + piece.begin - 1, "->", 2) == 0;
        }
    }
    return (Span){0};
}
