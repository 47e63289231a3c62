#include "compiler/emit/c_names.h"

#include <ctype.h>
#include <string.h>

static bool is_name_byte(char byte) {
    return byte == '_' || byte == '$' || (unsigned char)byte >= 0x80 ||
           isalnum((unsigned char)byte);
}

// To `closer` or the end of the line, whichever comes first unescaped.
static const char *skip_to(const char *at, char closer) {
    while (*at && *at != closer && *at != '\n') {
        at += at[0] == '\\' && at[1] && (closer != '\n' || at[1] == '\n') ? 2 : 1;
    }
    return at;
}

// Past blanks, splices and comments, but not past the end of a line.
static const char *skip_space(const char *at) {
    for (;;) {
        if (*at != '\n' && isspace((unsigned char)*at)) {
            at++;
        } else if (at[0] == '\\' && at[1] == '\n') {
            at += 2;
        } else if (at[0] == '/' && at[1] == '/') {
            at = skip_to(at, '\n');
        } else if (at[0] == '/' && at[1] == '*') {
            for (at += 2; *at && !(at[0] == '*' && at[1] == '/');) {
                at++;
            }
            at += *at ? 2 : 0;
        } else {
            return at;
        }
    }
}

static void follow_nesting(CNames *names, char sign) {
    if (sign == '(') {
        names->parentheses++;
    } else if (sign == ')' && names->parentheses) {
        names->parentheses--;
    } else if (sign == '[') {
        names->brackets++;
    } else if (sign == ']' && names->brackets) {
        names->brackets--;
    } else if (sign == '{' && (names->after_record_word || names->records)) {
        names->records++;
    } else if (sign == '}') {
        names->records -= names->records > 0;
        names->after_colon = false;
    } else if (strchr(":=;", sign) || (sign == ',' && !names->parentheses)) {
        names->after_colon = (sign == ':' || sign == '=') && !names->brackets && !names->directive;
    }
    names->after_record_word &= sign == '\n' || names->in_attribute;
    names->in_attribute &= names->parentheses > 0;
}

// Past one token that is not an identifier.
static const char *skip_token(CNames *names, const char *at) {
    const char first = *at++;
    names->after_hash = first == '#';
    names->after_dot =
        (first == '\n' && names->after_dot) || first == '.' || (first == '-' && *at == '>');
    follow_nesting(names, first);
    if (first == '"' || first == '\'') {
        at = skip_to(at, first);
        at += *at == first;
    } else if (isdigit((unsigned char)first)) {
        while (is_name_byte(*at) || *at == '.') {
            at++;
        }
    } else if ((first == '-' && (*at == '>' || *at == '-')) || (first == '.' && *at == '.')) {
        names->after_dot = *at == '>';
        at += at[0] == '.' && at[1] == '.' ? 2 : 1;
    } else if (first == '\n') {
        names->directive = 0;
    }
    return at;
}

bool c_name_is(const CNames *names, const char *word) {
    return strlen(word) == names->length && memcmp(names->name, word, names->length) == 0;
}

bool c_names_next(CNames *names) {
    const char *at = skip_space(names->next);
    while (*at && (!is_name_byte(*at) || isdigit((unsigned char)*at))) {
        at = skip_space(skip_token(names, at));
    }
    names->name = at;
    while (is_name_byte(*at)) {
        at++;
    }
    names->next = at;
    names->length = (size_t)(at - names->name);
    if (names->after_hash && c_name_is(names, "define")) {
        names->directive = USE_DEFINE;
    } else if (names->after_hash && (c_name_is(names, "if") || c_name_is(names, "elif") ||
                                     c_name_is(names, "ifdef") || c_name_is(names, "ifndef"))) {
        names->directive = USE_CONDITION;
    }
    const unsigned size = names->brackets || names->after_colon ? USE_SIZE : 0;
    const char *following = skip_space(at);
    const bool is_declared = names->records && !names->parentheses && !size && !names->directive &&
                             *following && strchr(";,[:", *following);
    names->after_record_word |= c_name_is(names, "struct") || c_name_is(names, "union");
    names->in_attribute |= c_name_is(names, "__attribute__");
    names->uses =
        names->after_dot || is_declared ? USE_MEMBER : USE_PLAIN | names->directive | size;
    names->after_hash = names->after_dot = false;
    return names->length > 0;
}
